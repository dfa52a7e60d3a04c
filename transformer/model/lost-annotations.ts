// Annotations that were written for a column, and never reach it.

import type TS from "typescript";
import type { Annotations } from "../annotations/annotation.js";
import { annotationsOn, type AnnotationName } from "../annotations/vocabulary.js";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { annotationsOf, isLibrarySymbol, withoutReports, type ModelContext } from "./context.js";
import type { EntityModel, ObjectModel, PropertyModel, TypeModel } from "./model.js";
import type { Member } from "./object-model.js";
import { propertyAnnotations } from "./property-annotations.js";
import { formerNames, isInferredInDeclarationFile, originsOf, type Origin } from "./property-origins.js";
import { aliasNamedBy, namingDeclarations } from "./type-names.js";

/** Annotations that stand elsewhere, and why they do not apply. */
interface Stray {
  readonly annotations: Partial<Annotations>;
  readonly cause: string;
  readonly fix: string;
}

const COLUMN_ANNOTATIONS = annotationsOn("property").filter((name) => name !== "SuppressWarnings");
const MAX_JSON_DEPTH = 8;
const REPEAT = "Repeat it on the property.";

const isAnnotated = (annotations: Annotations): boolean => COLUMN_ANNOTATIONS.some((name) => annotations[name]);

function inOrigins(context: ModelContext, { symbol }: Member, origins: readonly Origin[]): Stray[] {
  const isInferred = isInferredInDeclarationFile(context, symbol);
  // A property that is written out replaces one of a type that it was derived from, on purpose.
  const isWritten = symbol.declarations?.length && !isInferred;
  return origins.flatMap(({ type, isImplemented }) => {
    if (isWritten && !isImplemented) return [];
    const reason = isImplemented
      ? { cause: "a class takes no annotations from a type that it implements", fix: REPEAT }
      : {
          cause: isInferred
            ? "the .d.ts file has it on the schema, not on the inferred type"
            : "a mapped type that lists or renames its keys drops annotations",
          fix: "Declare the property again with its annotations, in an interface that extends the type.",
        };
    return formerNames(symbol)
      .flatMap((name) => type.getProperty(name) ?? [])
      .map((source) => ({ annotations: propertyAnnotations(context, source), ...reason }));
  });
}

/** As in `type Secret = string`, with the annotation before the alias, or in `token: User["token"]`. */
function inWrittenType(context: ModelContext, node: TS.TypeNode | undefined, seen = new Set<TS.Node>()): Stray[] {
  if (!node || seen.has(node)) return [];
  seen.add(node);
  if (ts.isUnionTypeNode(node)) return node.types.flatMap((each) => inWrittenType(context, each, seen));
  if (ts.isIndexedAccessTypeNode(node)) {
    const key = context.checker.getTypeFromTypeNode(node.indexType);
    const source = key.isStringLiteral() && context.checker.getTypeFromTypeNode(node.objectType).getProperty(key.value);
    const Encrypted = source ? propertyAnnotations(context, source).Encrypted : undefined;
    return Encrypted
      ? [{ annotations: { Encrypted }, cause: `${node.getText()} gives only the type`, fix: REPEAT }]
      : [];
  }
  const alias = ts.isTypeReferenceNode(node) ? aliasNamedBy(context, node) : undefined;
  if (!alias) return [];
  const cause = `it stands on the type ${alias.name.text}`;
  return [
    { annotations: annotationsOf(context, [alias], "property"), cause, fix: "Move it to the property." },
    ...inWrittenType(context, alias.type, seen),
  ];
}

function onConstructorParameter(context: ModelContext, { name, symbol }: Member): Stray[] {
  const owner = symbol.valueDeclaration?.parent;
  const constructors = owner && ts.isClassLike(owner) ? owner.members.filter(ts.isConstructorDeclaration) : [];
  return constructors
    .flatMap(({ parameters }) => parameters.filter((each) => ts.isIdentifier(each.name) && each.name.text === name))
    .map((parameter) => ({
      annotations: annotationsOf(context, [parameter], "property"),
      cause: "it stands on a plain parameter of the constructor",
      fix: "Move it to the property.",
    }));
}

/** The members of a JSON value, at any depth. */
function jsonMembers(context: ModelContext, type: TS.Type, seen = new Set<TS.Type>(), depth = 0): TS.Symbol[] {
  if (seen.has(type) || depth > MAX_JSON_DEPTH || !(type.flags & ts.TypeFlags.StructuredType)) return [];
  seen.add(type);
  if (type.isUnionOrIntersection()) return type.types.flatMap((each) => jsonMembers(context, each, seen, depth));
  const item = type.getNumberIndexType() ?? type.getStringIndexType();
  const members = type.getProperties().filter((each) => !isLibrarySymbol(context, each));
  const inner = [...(item ? [item] : []), ...members.map((each) => context.checker.getTypeOfSymbol(each))];
  return [...members, ...inner.flatMap((each) => jsonMembers(context, each, seen, depth + 1))];
}

function checkJson(
  context: ModelContext,
  { name, type, annotations, location }: PropertyModel,
  reporter: Reporter,
): void {
  for (const member of jsonMembers(context, type.identity as TS.Type)) {
    const { Encrypted, Ignore } = propertyAnnotations(context, member);
    const report = (annotation: string, fix: string): void =>
      reporter.report(
        messages.lostAnnotation(annotation, `${name}.${member.name}`, "a @Json value is stored whole", fix),
        location,
      );
    if (Encrypted && !annotations.Encrypted) report("Encrypted", `Put @Encrypted on "${name}", or use @Embedded.`);
    if (Ignore) report("Ignore", "Store a value without that member, or use @Embedded.");
  }
}

/** Whether the property does without an annotation, or has it after all. */
function isSettled(entity: EntityModel, property: PropertyModel, name: AnnotationName, stray: Stray): boolean {
  const { annotations } = property;
  if (annotations[name] || annotations.Embedded) return true;
  if (name === "Ignore" || name === "Embedded" || name === "Relation") return isAnnotated(annotations);
  if (name !== "PrimaryKey") return false;
  const isKey = entity.key.some((column) => column.property === property);
  return isKey ? entity.autoGenerate || !stray.annotations.PrimaryKey!.options.autoGenerate : entity.key.length > 0;
}

export function checkLostAnnotations(outer: ModelContext, entity: EntityModel): void {
  if (entity.kind === "view") return;
  const context = withoutReports(outer);
  const stored = new Set(entity.columns.flatMap(({ path }) => path));
  const checked = new Set<ObjectModel>();
  function checkObject(type: TypeModel, writtenAt: readonly TS.Node[], around: Reporter): void {
    const { object } = type;
    if (!object || checked.has(object)) return;
    checked.add(object);
    const scope = around.within(object.annotations.suppressed);
    const members = object.properties.filter((each) => stored.has(each)) as Member[];
    const origins = originsOf(context, [...namingDeclarations(context, type.identity as TS.Type), ...writtenAt]);
    let hasSeenAnnotations = false;
    for (const member of members) {
      const { name, annotations, symbol, location } = member;
      const reporter = scope.within(annotations.suppressed);
      const typeNode = (symbol.declarations?.[0] as TS.PropertySignature | undefined)?.type;
      const strays = [
        ...inOrigins(context, member, origins),
        ...inWrittenType(context, typeNode),
        ...onConstructorParameter(context, member),
      ];
      for (const stray of strays) {
        for (const lost of COLUMN_ANNOTATIONS.filter((each) => stray.annotations[each])) {
          hasSeenAnnotations = true;
          if (!isSettled(entity, member, lost, stray))
            reporter.report(messages.lostAnnotation(lost, name, stray.cause, stray.fix), location);
        }
      }
      if (annotations.Json) checkJson(context, member, reporter);
      if (annotations.Embedded) checkObject(member.type, symbol.declarations ?? [], reporter);
    }
    const inferred = members.filter(({ symbol }) => isInferredInDeclarationFile(context, symbol));
    if (inferred.length > 0 && !hasSeenAnnotations && !inferred.some(({ annotations }) => isAnnotated(annotations)))
      scope.report(messages.inferredInDeclarationFile(object.name), object.location);
  }
  checkObject(entity.type, [], outer.reporter);
}
