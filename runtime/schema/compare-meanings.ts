import { storedValues, type ChoiceMeaning, type JsonShape, type Meaning, type TimeMeaning } from "./meaning.js";
import type { AnyColumn } from "./schema.js";
import { isTextTimeUnit } from "./time-spellings.js";

/** What a converter stores; any other meaning as it is. */
export const storedMeaning = (meaning: Meaning): Meaning =>
  meaning.kind === "converter" ? storedMeaning(meaning.stored) : meaning;

interface Leniency {
  /** Takes any enum or union for any other. */
  readonly anyMembers?: boolean;
}

/** Whether every stored value that can be read as `narrow` can be read as `wide`. When in doubt, it is not. */
export function includesMeaning(wide: Meaning, narrow: Meaning, options: Leniency = {}): boolean {
  const [outer, inner] = [storedMeaning(wide), storedMeaning(narrow)];
  switch (outer.kind) {
    case "untyped":
      if (!outer.only) return true;
      if (inner.kind === "untyped") return !!inner.only?.every((kind) => outer.only!.includes(kind));
      return outer.only.some((kind) => includesMeaning({ kind }, inner));
    case "string":
    case "number":
      if (inner.kind === "choice") return storedValues(inner).every((value) => typeof value === outer.kind);
      if (inner.kind === "boolean") return outer.kind === "number";
      if (inner.kind === "time") return outer.kind === (isCounted(inner) ? "number" : "string");
      return inner.kind === outer.kind;
    case "time":
      return inner.kind === "time" && inner.unit === outer.unit;
    case "choice":
      return inner.kind === "choice" && (!!options.anyMembers || includesChoice(outer, inner));
    case "json":
      return inner.kind === "json" && includesShape(outer.shape, inner.shape, options);
    default:
      return inner.kind === outer.kind;
  }
}

/** Whether a time is stored as a number, not as text. */
export const isCounted = ({ unit }: TimeMeaning): boolean => !isTextTimeUnit(unit);

/** Whether a column belongs to an embedded object that may be absent, or to one inside it. */
export const isInside = ({ partOf }: AnyColumn, object: string): boolean =>
  !!partOf && `${partOf.object}.`.startsWith(`${object}.`);

/** All the bits that an enum of flags may have set. */
export const bitsOf = ({ values }: ChoiceMeaning): bigint => values.reduce((bits, value) => bits | BigInt(value), 0n);

function includesChoice(wide: ChoiceMeaning, narrow: ChoiceMeaning): boolean {
  const values = storedValues(narrow);
  if (wide.flags) return values.every((value) => Number.isInteger(value) && (BigInt(value) & ~bitsOf(wide)) === 0n);
  const allowed = new Set(storedValues(wide));
  return !narrow.flags && values.every((value) => allowed.has(value));
}

function includesShape(wide: JsonShape, narrow: JsonShape, options: Leniency): boolean {
  const includes = (outer: JsonShape, inner: JsonShape): boolean => includesShape(outer, inner, options);
  if (wide.kind === "any") return true;
  if (narrow.kind === "union") return narrow.shapes.every((shape) => includes(wide, shape));
  switch (wide.kind) {
    case "union":
      return wide.shapes.some((shape) => includes(shape, narrow));
    case "null":
      return narrow.kind === "null";
    case "scalar":
      // In JSON, a boolean is no number.
      if (narrow.kind !== "scalar" || (narrow.meaning.kind === "boolean") !== (wide.meaning.kind === "boolean"))
        return false;
      return includesMeaning(wide.meaning, narrow.meaning, options);
    case "array":
      if (narrow.kind === "tuple") return narrow.items.every((item) => includes(wide.item, item));
      return narrow.kind === "array" && includes(wide.item, narrow.item);
    case "tuple":
      if (narrow.kind !== "tuple" || narrow.items.length !== wide.items.length) return false;
      return wide.items.every((item, at) => includes(item, narrow.items[at]!));
    case "object": {
      if (narrow.kind !== "object") return false;
      const { properties, rest } = wide;
      const others = narrow.properties.filter(({ name }) => !properties.some((property) => property.name === name));
      const loose = [...others.map(({ shape }) => shape), ...(narrow.rest ? [narrow.rest] : [])];
      if (rest && !loose.every((shape) => includes(rest, shape))) return false;
      return properties.every(({ name, shape, optional }) => {
        const old = narrow.properties.find((property) => property.name === name);
        if (!old) return !!optional && (!narrow.rest || includes(shape, narrow.rest));
        return (optional || !old.optional) && includes(shape, old.shape);
      });
    }
  }
}
