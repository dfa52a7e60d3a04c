import { storedValues, type JsonShape, type Meaning } from "../../runtime/schema/meaning.js";
import { kindsOf } from "./affinity.js";
import type { Inferred } from "./inferred.js";

export const ANY: JsonShape = { kind: "any" };
export const NULL: JsonShape = { kind: "null" };

export const scalar = (meaning: Meaning): JsonShape => ({ kind: "scalar", meaning });

/** The shapes of a union; any other shape alone. */
export const alternativesOf = (shape: JsonShape): readonly JsonShape[] =>
  shape.kind === "union" ? shape.shapes : [shape];

export function unionOf(shapes: readonly JsonShape[]): JsonShape {
  const all = [...new Set(shapes.flatMap(alternativesOf))];
  if (all.some(({ kind }) => kind === "any")) return ANY;
  return all.length === 1 ? all[0]! : { kind: "union", shapes: all };
}

export const allowsNull = (shape: JsonShape): boolean =>
  alternativesOf(shape).some(({ kind }) => kind === "null" || kind === "any");

export const withoutNull = (shape: JsonShape): JsonShape =>
  unionOf(alternativesOf(shape).filter(({ kind }) => kind !== "null"));

/** The one string or number, as a choice of one member. */
export const onlyValue = (value: string | number): Meaning => ({
  kind: "choice",
  typeName: JSON.stringify(value),
  values: [value],
});

/** What a stored value is to JSON. */
export function scalarMeaning(meaning: Inferred): Meaning | undefined {
  if (meaning.kind === "literal") return onlyValue(meaning.value);
  if (meaning.kind === "converter") return scalarMeaning(meaning.stored);
  if (meaning.kind === "string" || meaning.kind === "number") return meaning;
  if (meaning.kind === "choice")
    return meaning.byName
      ? { kind: "choice", typeName: `a name of ${meaning.typeName}`, values: storedValues(meaning) }
      : meaning;
  const [kind, another] = new Set(kindsOf(meaning));
  return another || !kind || kind === "blob" ? undefined : { kind: kind === "text" ? "string" : "number" };
}

/** An object type does not rule out further keys, so a value of it may have one that it does not declare. */
export function withUnknownKeys(shape: JsonShape): JsonShape {
  switch (shape.kind) {
    case "array":
      return { ...shape, item: withUnknownKeys(shape.item) };
    case "union":
      return unionOf(shape.shapes.map(withUnknownKeys));
    case "object": {
      const properties = shape.properties.map((each) => ({ ...each, shape: withUnknownKeys(each.shape) }));
      return { kind: "object", properties, rest: shape.rest ?? ANY };
    }
    default:
      return shape;
  }
}

/** A literal in the SQL can nest as deeply as it is long. */
const MAX_DEPTH = 32;

function shapeOfValue(value: unknown, depth: number): JsonShape {
  if (value === null) return NULL;
  if (typeof value === "boolean") return scalar({ kind: "boolean" });
  if (typeof value === "string" || typeof value === "number") return scalar(onlyValue(value));
  if (depth > MAX_DEPTH) return ANY;
  if (Array.isArray(value)) return { kind: "tuple", items: value.map((item) => shapeOfValue(item, depth + 1)) };
  const properties = Object.entries(value!).map(([name, member]) => ({ name, shape: shapeOfValue(member, depth + 1) }));
  return { kind: "object", properties };
}

/** Absent if the text is not JSON. */
export function shapeOfText(text: string): JsonShape | undefined {
  try {
    return shapeOfValue(JSON.parse(text), 0);
  } catch {
    return undefined;
  }
}

/** Such as "an array", for messages. */
export function describeShape(shape: JsonShape): string {
  switch (shape.kind) {
    case "any":
      return "any JSON";
    case "null":
      return "null";
    case "scalar":
      return shape.meaning.kind === "choice" ? shape.meaning.typeName : `a ${shape.meaning.kind}`;
    case "union":
      return [...new Set(shape.shapes.map(describeShape))].join(" or ");
    default:
      return shape.kind === "object" ? "an object" : "an array";
  }
}
