import type TS from "typescript";
import type { ChoiceMeaning, JsonShape } from "../../runtime/schema/meaning.js";
import { ts } from "../compiler-api.js";
import { ANY, NULL, scalar, unionOf } from "../meaning/json-shapes.js";
import type { ModelContext } from "./context.js";
import { describeType } from "./type-model.js";

/** A type can share its parts, and so spell out to any size. What lies past these limits may be any JSON. */
const MAX_PARTS = 2000;
const MAX_DEPTH = 12;

/** Where a type contains itself, the inner one may be any JSON too. */
export function jsonShapeOf(context: ModelContext, root: TS.Type): JsonShape {
  const { checker } = context;
  let parts = 0;

  function ofStructure(type: TS.Type, enclosing: readonly TS.Type[]): JsonShape {
    if (enclosing.includes(type) || enclosing.length >= MAX_DEPTH || parts > MAX_PARTS) return ANY;
    const inner = (part: TS.Type): JsonShape => ofType(part, [...enclosing, type]);
    const { tuple } = describeType(context, type);
    if (tuple && !tuple.hasRest && tuple.required === tuple.items.length)
      return { kind: "tuple", items: checker.getTypeArguments(type as TS.TypeReference).map(inner) };
    if (tuple || checker.isArrayType(type)) return { kind: "array", item: inner(type.getNumberIndexType()!) };
    const [index] = checker.getIndexInfosOfType(type);
    const properties = type.getProperties().map((symbol) => {
      const declared = checker.getTypeOfSymbol(symbol);
      const optional =
        (symbol.flags & ts.SymbolFlags.Optional) !== 0 || describeType(context, declared).allowsUndefined;
      return { name: symbol.name, shape: inner(declared), ...(optional && { optional }) };
    });
    // `{}` and `object` say nothing of their keys.
    if (properties.length === 0 && !index) return ANY;
    const keys = enumOfKeys(context, type);
    return { kind: "object", properties, ...(index && { rest: inner(index.type) }), ...(keys && { keys }) };
  }

  function ofType(type: TS.Type, enclosing: readonly TS.Type[]): JsonShape {
    parts++;
    const { special, allowsNull, builtIn, alternatives } = describeType(context, type);
    if (special) return ANY;
    const shapes =
      builtIn && builtIn.kind !== "untyped"
        ? [scalar(builtIn)]
        : alternatives.map((each) =>
            each.builtIn ? scalar(each.builtIn) : ofStructure(each.identity as TS.Type, enclosing),
          );
    return unionOf(allowsNull ? [...shapes, NULL] : shapes);
  }

  return ofType(root, []);
}

/** The enum of a `Record<Priority, …>`. A property's name is only a member's value, so the checker's own note is read. */
function enumOfKeys(context: ModelContext, type: TS.Type): ChoiceMeaning | undefined {
  const key = type
    .getProperties()
    .map((symbol) => (symbol as { links?: { nameType?: TS.Type } }).links?.nameType)
    .find((nameType) => nameType && nameType.flags & ts.TypeFlags.EnumLike);
  const meaning = key && describeType(context, context.checker.getBaseTypeOfLiteralType(key)).builtIn;
  return meaning?.kind === "choice" ? meaning : undefined;
}
