// Whether a type is meant to read the JSON of a result column, going by the outline of both.

import type { JsonShape } from "../../runtime/schema/meaning.js";
import { key } from "../emit/syntax.js";
import { alternativesOf, withoutNull } from "../meaning/json-shapes.js";
import type { TypeModel } from "../model/model.js";
import type { MadeJson, MemberType, ValueType } from "../sql/analysis.js";
import type { Scope } from "./scope.js";
import { typeFor } from "./stored-form.js";

export const madeArmsOf = (value: ValueType): MadeJson<MemberType>[] =>
  (value.arms ?? [value]).flatMap(({ json }) => json ?? []);

/** An object, an array, or a union that has one. */
export function isStructure(type: TypeModel): boolean {
  return !type.builtIn && type.alternatives.some(({ object, element, indexed }) => object ?? element ?? indexed);
}

/** Whether it is the text of JSON that SQL has made, or taken out of a column whose shape is declared. */
export function isKnownJson(value: ValueType): boolean {
  const { meaning, origin, classes } = value;
  if (classes?.includes("blob")) return false;
  return madeArmsOf(value).length > 0 || (meaning?.kind === "json" && !origin && meaning.shape.kind !== "any");
}

/** How many arrays lie around what is no array. Absent where that cannot be told. */
function depthOfShape(shape: JsonShape): number | undefined {
  const [first] = alternativesOf(withoutNull(shape));
  if (!first || first.kind === "any") return undefined;
  const item = first.kind === "array" ? first.item : first.kind === "tuple" ? first.items[0] : undefined;
  return item ? 1 + (depthOfShape(item) ?? 0) : Number(first.kind === "tuple");
}

function depthOfValue(value: ValueType): number {
  const depths = madeArmsOf(value).map((made) => {
    const item = made.kind === "array" ? made.item : made.kind === "tuple" ? made.items[0] : undefined;
    return item ? 1 + depthOfValue(item) : Number(made.kind === "tuple");
  });
  return Math.max(0, ...depths, value.meaning?.kind === "json" ? (depthOfShape(value.meaning.shape) ?? 0) : 0);
}

function depthOfType(type: TypeModel, limit = 16): number {
  const item = type.tuple?.items[0] ?? type.element;
  return item && limit > 0 ? 1 + depthOfType(item, limit - 1) : 0;
}

/** Whether a type has the outline of one value of the column, rather than of a list of them. */
export function hasOutlineOf(type: TypeModel, value: ValueType): boolean {
  if (!isKnownJson(value) || !isStructure(type)) return false;
  const [declared, given] = [depthOfType(type), depthOfValue(value)];
  return declared <= given && (declared > 0 || given === 0);
}

function spellShape(shape: JsonShape): string {
  switch (shape.kind) {
    case "any":
      return "unknown";
    case "null":
      return "null";
    case "scalar": {
      const { meaning } = shape;
      return meaning.kind === "choice" ? meaning.typeName : ("brand" in meaning && meaning.brand?.name) || meaning.kind;
    }
    case "array":
      return arrayOf(spellShape(shape.item));
    case "tuple":
      return `[${shape.items.map(spellShape).join(", ")}]`;
    case "union":
      return shape.shapes.map(spellShape).join(" | ");
    case "object":
      if (shape.rest && shape.properties.length === 0) return `Record<string, ${spellShape(shape.rest)}>`;
      return objectOf(
        shape.properties.map(
          ({ name, optional, shape: inner }) => `${key(name)}${optional ? "?" : ""}: ${spellShape(inner)}`,
        ),
      );
  }
}

const arrayOf = (item: string): string =>
  /^\w+(\[\])*$|^\{.*\}$/.test(item) && !item.includes("} |") ? `${item}[]` : `(${item})[]`;
const objectOf = (members: readonly string[]): string => (members.length > 0 ? `{ ${members.join("; ")} }` : "{}");

/** The type that would read a value, without `| null`. */
export function spellJsonType(scope: Scope, value: ValueType): string {
  const member = (each: MemberType): string => {
    const type = spellJsonType(scope, each);
    return each.nullability.kind === "possible" && type !== "SqlValue" ? `${type} | null` : type;
  };
  const types = madeArmsOf(value).map((made) => {
    if (made.kind === "array") return arrayOf(member(made.item));
    if (made.kind === "record") return `Record<string, ${member(made.value)}>`;
    if (made.kind === "tuple") return `[${made.items.map(member).join(", ")}]`;
    return objectOf(made.entries.map((entry) => `${key(entry.key)}: ${member(entry.value)}`));
  });
  if (types.length > 0) return [...new Set(types.filter((type) => type !== "[]" || types.length === 1))].join(" | ");
  const { meaning } = value;
  return isKnownJson(value) && meaning?.kind === "json"
    ? spellShape(meaning.shape)
    : typeFor(value, scope.column(value.origin));
}
