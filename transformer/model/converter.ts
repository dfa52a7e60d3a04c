import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { annotationsOf, locationOf, type ModelContext } from "./context.js";
import type { ConverterModel, TypeModel } from "./model.js";
import { describeType } from "./type-model.js";
import { aliasNamedBy } from "./type-names.js";

/** The name of an alias that is written for `type` somewhere in `node`. */
function aliasFor(context: ModelContext, node: TS.Node, type: TS.Type): string | undefined {
  const alias = ts.isTypeReferenceNode(node) ? aliasNamedBy(context, node) : undefined;
  if (alias && !alias.typeParameters && context.checker.getTypeFromTypeNode(alias.type) === type)
    return alias.name.text;
  return node.forEachChild((child) => aliasFor(context, child, type));
}

/** A converter goes by type, and to TypeScript `type Email = string` is just `string`. */
function checkBreadth(
  context: ModelContext,
  member: string,
  declaration: TS.Node,
  value: TypeModel,
  reporter: Reporter,
): void {
  const { checker } = context;
  const type = value.identity as TS.Type;
  const kind = value.builtIn?.kind;
  const plain = kind === "string" ? checker.getStringType() : kind === "number" ? checker.getNumberType() : undefined;
  const alias = aliasFor(context, declaration, type);
  // To convert every Date, boolean or bigint is a usual wish, unless an alias shows that only some were meant.
  const isBroad = plain
    ? checker.isTypeAssignableTo(plain, type) && !(type.flags & ts.TypeFlags.EnumLike)
    : alias !== undefined && !type.aliasSymbol && ["time", "boolean", "bigint", "blob"].includes(kind ?? "");
  if (isBroad)
    reporter.report(messages.broadConverter(member, plain ? kind! : value.text, alias), locationOf(declaration));
}

/** The converter that a static member of a database declares, if it has `@TypeConverter`. */
export function readConverter(context: ModelContext, symbol: TS.Symbol): ConverterModel | undefined {
  const { checker, reporter } = context;
  const declaration = symbol.valueDeclaration;
  if (!declaration || !ts.isClassElement(declaration)) return undefined;
  const { TypeConverter, suppressed } = annotationsOf(context, [declaration], "static member");
  if (!TypeConverter) return undefined;
  const resultOf = (method: string): TS.Type | undefined => {
    const member = checker.getTypeOfSymbol(symbol).getProperty(method);
    return member && checker.getTypeOfSymbol(member).getCallSignatures()[0]?.getReturnType();
  };
  const [value, stored] = [resultOf("fromColumn"), resultOf("toColumn")].map(
    (type) => type && describeType(context, type),
  );
  const meaning = stored?.builtIn;
  const isStorable =
    meaning && meaning.kind !== "time" && meaning.kind !== "boolean" && !stored.allowsNull && !stored.allowsUndefined;
  if (value && isStorable && !value.special && !symbol.name.startsWith("#")) {
    checkBreadth(context, symbol.name, declaration, value, reporter.within(suppressed));
    return { member: symbol.name, value, stored: meaning };
  }
  reporter.report(messages.malformedConverter(symbol.name), locationOf(declaration));
  return undefined;
}
