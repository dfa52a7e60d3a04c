// What a stored schema says of a column beyond its SQL.

import type { JsonShape, Meaning } from "../../runtime/schema/meaning.js";
import type { EmbeddedPart } from "../../runtime/schema/schema.js";
import { isNullable } from "./leaves.js";
import type { ColumnModel } from "./model.js";

const isSpeltInJson = (value: string | number): boolean => typeof value === "string" || Number.isFinite(value);

/** A meaning that survives as JSON, which cannot spell a member whose value is `Infinity`. */
export function recordedMeaning(meaning: Meaning): Meaning {
  switch (meaning.kind) {
    case "choice":
      if (meaning.values.every(isSpeltInJson)) return meaning;
      return meaning.byName ? { ...meaning, values: meaning.names! } : { kind: "untyped" };
    case "converter":
      return { ...meaning, stored: recordedMeaning(meaning.stored) };
    case "json":
      return { kind: "json", shape: recordedShape(meaning.shape) };
    default:
      return meaning;
  }
}

function recordedShape(shape: JsonShape): JsonShape {
  switch (shape.kind) {
    case "scalar":
      return { ...shape, meaning: recordedMeaning(shape.meaning) };
    case "array":
      return { ...shape, item: recordedShape(shape.item) };
    case "tuple":
      return { ...shape, items: shape.items.map(recordedShape) };
    case "union":
      return { ...shape, shapes: shape.shapes.map(recordedShape) };
    case "object":
      return {
        ...shape,
        properties: shape.properties.map((property) => ({ ...property, shape: recordedShape(property.shape) })),
        ...(shape.rest && { rest: recordedShape(shape.rest) }),
      };
    default:
      return shape;
  }
}

/** Absent unless the column lies in an embedded object that may be absent. */
export function embeddedPartOf({ path, property }: ColumnModel): EmbeddedPart | undefined {
  const depth = path.slice(0, -1).findLastIndex(({ type }) => isNullable(type)) + 1;
  if (depth === 0) return undefined;
  const names = path.slice(0, depth).map(({ name }) => name);
  return { object: names.join("."), required: !isNullable(property.type) };
}
