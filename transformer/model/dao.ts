import type TS from "typescript";
import { ts } from "../compiler-api.js";
import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { constructorParameters } from "./class-construction.js";
import { classOf } from "./class-members.js";
import { classRef } from "./class-ref.js";
import { annotationsOf, hasModifier, locationOf, wholeLocationOf, type ModelContext } from "./context.js";
import type { BindingModel, DaoModel, MethodModel, ParameterModel, SignatureModel } from "./model.js";
import { describeType } from "./type-model.js";
import { namingDeclarations } from "./type-names.js";

function readBindings(pattern: TS.BindingPattern, above: readonly string[]): BindingModel[] {
  const isObject = ts.isObjectBindingPattern(pattern);
  return [...pattern.elements].flatMap((element, index) => {
    if (!ts.isBindingElement(element) || (element.dotDotDotToken && !isObject)) return [];
    const { name, propertyName = name, dotDotDotToken } = element;
    const key = isObject ? "text" in propertyName && propertyName.text : String(index);
    if (key === false) return [];
    // The properties of `...rest` are those of the object itself.
    const path = dotDotDotToken ? above : [...above, key];
    return ts.isIdentifier(name)
      ? [{ name: name.text, location: wholeLocationOf(name), path }]
      : readBindings(name, path);
  });
}

function readParameter(context: ModelContext, symbol: TS.Symbol, index: number): ParameterModel {
  const declaration = symbol.valueDeclaration as TS.ParameterDeclaration | undefined;
  const pattern = declaration && !ts.isIdentifier(declaration.name) ? declaration.name : undefined;
  return {
    name: pattern ? `argument${index + 1}` : symbol.name,
    location: locationOf(declaration ?? context.file),
    typeLocation: declaration?.type && wholeLocationOf(declaration.type),
    type: describeType(context, context.checker.getTypeOfSymbol(symbol)),
    rest: declaration?.dotDotDotToken !== undefined,
    bindings: pattern ? readBindings(pattern, []) : [],
  };
}

function rowTypeLocation(returnType: TS.Node): Location | undefined {
  const inner = ts.isTypeReferenceNode(returnType) ? returnType.typeArguments?.[0] : undefined;
  return inner && wholeLocationOf(ts.isArrayTypeNode(inner) ? inner.elementType : inner);
}

function readSignature(context: ModelContext, signature: TS.Signature, member: TS.Declaration): SignatureModel {
  const { declaration } = signature;
  // A property of function type carries the annotations itself.
  const annotated =
    declaration && (ts.isMethodSignature(declaration) || ts.isMethodDeclaration(declaration)) ? declaration : member;
  const annotations = annotationsOf(context, [annotated], "method");
  const owner = ts.isTypeLiteralNode(annotated.parent) ? annotated.parent.parent : annotated.parent;
  return {
    location: locationOf(annotated),
    returnLocation: declaration?.type ? wholeLocationOf(declaration.type) : locationOf(annotated),
    rowTypeLocation: declaration?.type && rowTypeLocation(declaration.type),
    annotations,
    suppressed: [...annotationsOf(context, [owner], "type").suppressed, ...annotations.suppressed],
    parameters: signature.parameters.map((symbol, index) => readParameter(context, symbol, index)),
    returnType: describeType(context, signature.getReturnType()),
  };
}

const GENERATED_FIELDS = ["roomSession", "roomDatabase"];

function readMethod(context: ModelContext, symbol: TS.Symbol, inClass: boolean): MethodModel | undefined {
  const [declaration] = symbol.declarations ?? [];
  if (!declaration) return undefined;
  if (GENERATED_FIELDS.includes(symbol.name))
    context.reporter.report(messages.reservedMember(symbol.name), locationOf(declaration));
  const hasBody = ts.isClassLike(declaration.parent)
    ? !hasModifier(declaration, ts.ModifierFlags.Abstract)
    : inClass && ts.isParameter(declaration);
  const signatures = context.checker.getTypeOfSymbol(symbol).getNonNullableType().getCallSignatures();
  if (signatures.length === 0) {
    if (!hasBody) context.reporter.report(messages.notAMethod(symbol.name), locationOf(declaration));
    return undefined;
  }
  const read = signatures.map((signature) => readSignature(context, signature, declaration));
  if (hasBody && !inClass) context.reporter.report(messages.bodyOutsideClass(symbol.name), locationOf(declaration));
  const implementation = symbol.declarations!.find((each) => ts.isMethodDeclaration(each) && each.body);
  if (implementation && symbol.declarations!.length > 1) {
    const annotations = annotationsOf(context, [implementation], "method");
    if (annotations.Transaction) read.push({ ...read[0]!, annotations });
  }
  const transaction = read.find(({ annotations }) => annotations.Transaction)?.annotations.Transaction;
  if (transaction && hasBody && (!ts.isMethodDeclaration(declaration) || symbol.name.startsWith("#"))) {
    context.reporter.report(messages.transactionCannotWrap(symbol.name), transaction.location);
  }
  return { name: symbol.name, hasBody, signatures: read };
}

function readBase(context: ModelContext, declaration: TS.ClassDeclaration): DaoModel["base"] {
  const parameters = constructorParameters(context, declaration);
  const takesDatabase = parameters[0]?.type.member("withTransaction") !== undefined;
  for (const { optional, location } of parameters.slice(takesDatabase ? 1 : 0)) {
    if (!optional) context.reporter.report(messages.daoConstructor(), location);
  }
  const ref = classRef(context, declaration);
  return ref && { ref, takesDatabase };
}

export function readDao(context: ModelContext, type: TS.Type): DaoModel {
  const declaration = classOf(type);
  const naming = namingDeclarations(context, type);
  const base = declaration && readBase(context, declaration);
  return {
    name: naming[0]?.name?.text ?? "Default",
    suppressed: annotationsOf(context, naming, "type").suppressed,
    ...(base && { base }),
    methods: type.getProperties().flatMap((symbol) => readMethod(context, symbol, declaration !== undefined) ?? []),
  };
}
