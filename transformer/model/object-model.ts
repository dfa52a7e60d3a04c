import type TS from "typescript";
import type { Annotations } from "../annotations/annotation.js";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import { classConstruction, constructorParameters } from "./class-construction.js";
import { classOf, storedMembers } from "./class-members.js";
import { partOfClass } from "./class-part.js";
import { annotationsOf, locationOf, once, wholeLocationOf, type ModelContext } from "./context.js";
import type { Construction, ObjectModel, PropertyModel, TypeModel } from "./model.js";
import { propertyAnnotations } from "./property-annotations.js";
import { describeType } from "./type-model.js";
import { aliasNamedBy, declaredName, namingDeclarations } from "./type-names.js";

/** A property, with the symbol behind it. */
export interface Member extends PropertyModel {
  readonly symbol: TS.Symbol;
}

/** Finds `Parent["id"]` in a written type, through unions and aliases. */
function indexedAccessIn(context: ModelContext, node: TS.TypeNode, depth = 0): TS.IndexedAccessTypeNode | undefined {
  if (ts.isIndexedAccessTypeNode(node)) return node;
  if (depth > 8) return undefined;
  let inner: readonly TS.TypeNode[] = [];
  if (ts.isParenthesizedTypeNode(node)) inner = [node.type];
  else if (ts.isUnionTypeNode(node)) inner = node.types;
  else if (ts.isTypeReferenceNode(node)) {
    const alias = aliasNamedBy(context, node);
    inner = node.typeArguments ?? (alias ? [alias.type] : []);
  }
  return inner.map((each) => indexedAccessIn(context, each, depth + 1)).find(Boolean);
}

function referenceOf(context: ModelContext, node: TS.TypeNode): { owner: TypeModel; property: string } | undefined {
  const access = indexedAccessIn(context, node);
  const index = access && context.checker.getTypeFromTypeNode(access.indexType);
  if (!access || !index?.isStringLiteral()) return undefined;
  return {
    owner: describeType(context, context.checker.getTypeFromTypeNode(access.objectType)),
    property: index.value,
  };
}

function readMember(context: ModelContext, symbol: TS.Symbol, owner: Location): Member {
  const first = symbol.declarations?.[0];
  const typeNode = (first as TS.PropertySignature | undefined)?.type;
  return {
    symbol,
    name: symbol.name,
    location: first ? locationOf(first) : owner,
    typeLocation: typeNode && wholeLocationOf(typeNode),
    type: describeType(context, context.checker.getTypeOfSymbol(symbol)),
    optional: (symbol.flags & ts.SymbolFlags.Optional) !== 0,
    annotations: propertyAnnotations(context, symbol),
    identity: first ?? symbol,
    refersTo: typeNode && (() => referenceOf(context, typeNode)),
  };
}

function sourcesOf(context: ModelContext, type: TS.Type): readonly TS.Type[] {
  if (type.isIntersection()) return type.types;
  // The checker keeps the T of a mapped type only in this internal member, once it has listed the properties.
  const mappedFrom = (type as { modifiersType?: TS.Type }).modifiersType ?? type.aliasTypeArguments?.[0];
  if (mappedFrom) return [mappedFrom];
  const declared = (type as TS.TypeReference).target ?? type;
  return declared.isClassOrInterface() ? context.checker.getBaseTypes(declared) : [];
}

function literalConstruction(
  context: ModelContext,
  name: () => string,
  members: readonly Member[],
): Construction | undefined {
  const needed = members.filter(({ annotations, type }) => annotations.Ignore && !type.allowsUndefined);
  const unfillable = needed.filter(({ type }) => !type.allowsNull);
  for (const member of unfillable)
    context.reporter.report(messages.ignoredButRequired(name(), member.name), member.location);
  return unfillable.length > 0 ? undefined : { kind: "literal", nulls: needed.map((member) => member.name) };
}

/** Under `exactOptionalPropertyTypes`, the `undefined` that `?` adds is another type than one that is written. */
function isExactOptional({ program, checker }: ModelContext, { symbol, optional }: Member): boolean {
  if (!optional || !program.getCompilerOptions().exactOptionalPropertyTypes) return false;
  const type = checker.getTypeOfSymbol(symbol);
  return type.isUnion() && !type.types.includes(checker.getUndefinedType());
}

function isClassMethod(symbol: TS.Symbol): boolean {
  return symbol.declarations?.some(ts.isMethodDeclaration) ?? false;
}

/** The class that a type was made from. */
function classBehind(context: ModelContext, type: TS.Type, depth = 0): TS.Type | undefined {
  if (classOf(type)) return type;
  // See `sourcesOf`.
  type.getProperties();
  const sources = depth > 8 ? [] : sourcesOf(context, type);
  return sources.map((each) => classBehind(context, each, depth + 1)).find(Boolean);
}

/** The members that carry data, and the class whose instances the rows become, if any. */
function dataOf(
  context: ModelContext,
  type: TS.Type,
  members: readonly Member[],
  annotations: Annotations,
): { properties: readonly Member[]; instanceOf?: TS.ClassDeclaration } {
  const declaration = classOf(type);
  if (declaration) {
    const taken = constructorParameters(context, declaration).flatMap((parameter) => [
      parameter.name,
      ...(members.some(({ name }) => name === parameter.name) || parameter.optional ? [] : parameter.type.memberNames),
    ]);
    const reporter = context.reporter.within(annotations.suppressed);
    return {
      properties: storedMembers(members, taken, annotations.Entity !== undefined, reporter),
      instanceOf: declaration,
    };
  }
  const kept = members.filter((member) => !member.annotations.Ignore);
  const classType = classBehind(context, type);
  const stored = classType && describeType(context, classType).object?.properties;
  if (!stored) return { properties: kept };
  const { properties, needsInstance } = partOfClass(context.checker, type, kept, classType, stored as Member[]);
  return { properties, ...(needsInstance && { instanceOf: classOf(classType)! }) };
}

const encloses = (outer: Location, inner: Location): boolean =>
  outer.fileName === inner.fileName && outer.start <= inner.start && inner.end <= outer.end;

export function readObject(context: ModelContext, type: TS.Type): ObjectModel {
  const declarations = namingDeclarations(context, type);
  const location = locationOf(declarations[0] ?? type.getProperties()[0]?.declarations?.[0] ?? context.file);
  const ownName = declaredName(context, type);
  const name = once(() => ownName ?? context.checker.typeToString(type));
  const annotations = annotationsOf(context, declarations, "type");
  const members = type
    .getProperties()
    .filter((symbol) => !String(symbol.escapedName).startsWith("__@") && !isClassMethod(symbol))
    .map((symbol) => readMember(context, symbol, location));
  if (annotations.RestoreFields && !classOf(type))
    context.reporter.report(messages.restoredNonClass(name()), annotations.RestoreFields.location);
  const { properties, instanceOf } = dataOf(context, type, members, annotations);
  return {
    ownName,
    get name() {
      return name();
    },
    location,
    annotations,
    properties,
    inherits: ({ location }) => !declarations.some((each) => encloses(wholeLocationOf(each), location)),
    derivedFrom: () => sourcesOf(context, type).map((each) => describeType(context, each)),
    construction: once(() => {
      const construction = instanceOf
        ? classConstruction(context, instanceOf, properties)
        : literalConstruction(context, name, members);
      const exactOptionals = properties.filter((each) => isExactOptional(context, each)).map((each) => each.name);
      return construction && { ...construction, exactOptionals };
    }),
  };
}
