import type TS from "typescript";
import type { Annotations } from "../annotations/annotation.js";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import { classConstruction, classOf, storedMembers } from "./class-members.js";
import { annotationsOf, locationOf, namingDeclarations, once, wholeLocationOf, type ModelContext } from "./context.js";
import type { Construction, ObjectModel, PropertyModel, TypeModel } from "./model.js";
import { describeType } from "./type-model.js";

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
    let symbol = context.checker.getSymbolAtLocation(node.typeName);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = context.checker.getAliasedSymbol(symbol);
    const alias = symbol?.declarations?.find(ts.isTypeAliasDeclaration);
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
  const declarations = symbol.declarations ?? [];
  const [first] = declarations;
  const typeNode = (first as TS.PropertySignature | undefined)?.type;
  // An intersection or a merged interface may declare a property twice; an accessor always does.
  const annotated = first && ts.isAccessor(first) ? declarations : declarations.slice(0, 1);
  return {
    symbol,
    name: symbol.name,
    location: first ? locationOf(first) : owner,
    typeLocation: typeNode && wholeLocationOf(typeNode),
    type: describeType(context, context.checker.getTypeOfSymbol(symbol)),
    optional: (symbol.flags & ts.SymbolFlags.Optional) !== 0,
    annotations: annotationsOf(context, annotated, "property"),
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
  name: string,
  members: readonly Member[],
): Construction | undefined {
  const needed = members.filter(({ annotations, type }) => annotations.Ignore && !type.allowsUndefined);
  const unfillable = needed.filter(({ type }) => !type.allowsNull);
  for (const member of unfillable)
    context.reporter.report(messages.ignoredButRequired(name, member.name), member.location);
  return unfillable.length > 0 ? undefined : { kind: "literal", nulls: needed.map((member) => member.name) };
}

function isClassMethod(symbol: TS.Symbol): boolean {
  return symbol.declarations?.some(ts.isMethodDeclaration) ?? false;
}

export function readObject(context: ModelContext, type: TS.Type): ObjectModel {
  const declarations = namingDeclarations(type).filter(
    (each) => !context.program.isSourceFileDefaultLibrary(each.getSourceFile()),
  );
  const anchor = declarations[0] ?? type.getProperties()[0]?.declarations?.[0] ?? context.file;
  const location = locationOf(anchor);
  const isPlainName = declarations.length > 0 && !type.aliasTypeArguments;
  const name = isPlainName ? (type.aliasSymbol ?? type.symbol).name : context.checker.typeToString(type);
  const annotations: Annotations = annotationsOf(context, declarations, "type");
  const members = type
    .getProperties()
    .filter((symbol) => !String(symbol.escapedName).startsWith("__@") && !isClassMethod(symbol))
    .map((symbol) => readMember(context, symbol, location));
  const declaration = classOf(type);
  const properties = declaration
    ? storedMembers(context, type, members, annotations)
    : members.filter((member) => !member.annotations.Ignore);
  return {
    name,
    location,
    annotations,
    properties,
    derivedFrom: () => sourcesOf(context, type).map((each) => describeType(context, each)),
    construction: once(() =>
      declaration ? classConstruction(context, declaration, properties) : literalConstruction(context, name, members),
    ),
  };
}
