import { storedValues, type Meaning, type Primitive } from "../../runtime/schema/meaning.js";
import type { Affinity } from "../../runtime/schema/schema.js";
import { isTextUnit } from "./time-units.js";

export type StorageClass = "integer" | "real" | "text" | "blob";

/** The classes that a value can have when it is not NULL: none for NULL itself, `undefined` when it cannot be told. */
export type ValueClasses = readonly StorageClass[] | undefined;

const PRIMITIVE_CLASSES: Readonly<Record<Primitive, readonly StorageClass[]>> = {
  string: ["text"],
  number: ["integer", "real"],
  bigint: ["integer"],
  boolean: ["integer"],
  blob: ["blob"],
};

/** The storage classes that values of a meaning are bound as. */
export function classesOf(meaning: Meaning): ValueClasses {
  switch (meaning.kind) {
    case "time":
      return isTextUnit(meaning.unit) ? ["text"] : ["integer"];
    case "choice":
      return [
        ...new Set(
          storedValues(meaning).map((value) =>
            typeof value === "string" ? "text" : Number.isInteger(value) ? "integer" : "real",
          ),
        ),
      ];
    case "json":
      return ["text"];
    case "converter":
      return classesOf(meaning.stored);
    case "untyped":
      return meaning.only && [...new Set(meaning.only.flatMap((kind) => PRIMITIVE_CLASSES[kind]))];
    default:
      return PRIMITIVE_CLASSES[meaning.kind];
  }
}

export const isNumeric = (each: StorageClass): boolean => each === "integer" || each === "real";

/** Whether a value of one side could be a value of the other. SQLite compares integers and reals as numbers. */
export function overlap(left: ValueClasses, right: ValueClasses): boolean {
  if (!left?.length || !right?.length) return true;
  return left.some((each) => right.includes(each) || (isNumeric(each) && right.some(isNumeric)));
}

export function defaultAffinity(meaning: Meaning): Affinity {
  const classes = classesOf(meaning);
  if (classes?.every(isNumeric)) return "INTEGER";
  return classes?.every((each) => each === "text") ? "TEXT" : "BLOB";
}
