// Where a declared type meets a column: which of the two says how the value is encoded, and whether they fit.

import type { Meaning } from "../../runtime/schema/meaning.js";
import type { Misfit } from "../meaning/misfit.js";
import { isNumeric, overlap, classesOf, type StorageClass, type ValueClasses } from "../meaning/storage-classes.js";
import type { ColumnModel, TypeModel } from "../model/model.js";
import { isSameType } from "../model/property-meaning.js";
import type { Expression } from "./expression-meaning.js";

/** Whether values are bound and read in another way than their type alone would have it. */
export function isEncoded(meaning: Meaning): boolean {
  if (meaning.kind === "choice") return meaning.byName === true || meaning.flags === true;
  return meaning.kind === "time" || meaning.kind === "json" || meaning.kind === "converter";
}

/** A type that can hold a stored value as it is, and may therefore be asking for that. */
export function isPlain({ builtIn }: TypeModel): boolean {
  return builtIn !== undefined && ["string", "number", "bigint", "blob", "untyped"].includes(builtIn.kind);
}

/** Whether `type` wants the column's values as the application knows them. */
export function readsDecoded(column: ColumnModel, type: TypeModel): boolean {
  const declared = column.property.type;
  if (!isEncoded(column.meaning)) return false;
  if (declared.special === "any") return !isPlain(type);
  return declared.isAssignableTo(type) && (!isPlain(type) || isSameType(declared, type));
}

/** Between two columns, text against a number is only doubtful. A parameter or a result can be given the right type. */
export function isWrongType({ reason, isCertain }: Misfit): boolean {
  return isCertain || reason === "kind" || reason === "unrelated";
}

/** Whether reading with this meaning succeeds for each class that the column can have. */
export function canRead(meaning: Meaning, classes: ValueClasses): boolean {
  const readable = classesOf(meaning);
  if (!classes?.length || !readable) return true;
  return classes.every((each) => overlap([each], readable));
}

/** How to say what a column holds. */
export function describeClasses(classes: ValueClasses): string {
  const words: Readonly<Record<StorageClass, string>> = {
    integer: "an integer",
    real: "a fraction",
    text: "text",
    blob: "a blob",
  };
  if (!classes?.length) return "any value";
  const isNumber = classes.filter(isNumeric).length === 2;
  return [...new Set(classes.map((each) => (isNumber && isNumeric(each) ? "a number" : words[each])))].join(" or ");
}

/** The type to suggest for a column. */
export function typeFor({ classes, meaning }: Expression, origin?: ColumnModel): string {
  const types: Readonly<Record<StorageClass, string>> = {
    integer: "number",
    real: "number",
    text: "string",
    blob: "Uint8Array",
  };
  if (origin) return origin.property.type.text;
  if (meaning?.kind === "boolean" || meaning?.kind === "bigint") return meaning.kind;
  if (meaning?.kind === "choice" && !meaning.derived) return meaning.typeName;
  if (
    meaning?.kind === "time" &&
    typeof meaning.unit === "string" &&
    !meaning.asText &&
    !(meaning.unit === "day" && meaning.derived)
  )
    return "Date";
  return classes?.length ? [...new Set(classes.map((each) => types[each]))].join(" | ") : "SqlValue";
}
