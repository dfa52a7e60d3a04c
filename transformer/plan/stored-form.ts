// Where a declared type meets a column: which of the two says how the value is encoded, and whether they fit.

import { classesOf, isNumeric, isSameType, overlap, storedValues } from "../model/codec.js";
import type { Codec, ColumnModel, TypeModel } from "../model/model.js";
import type { StorageClass, ValueClasses } from "../sql/analysis.js";

/** A codec under which the stored value is not the value itself. */
export function isEncoded(codec: Codec): boolean {
  return ["date", "json", "converter"].includes(codec.kind) || (codec.kind === "choice" && codec.byName === true);
}

/** A type that can hold a stored value as it is, and may therefore be asking for that. */
export function isPlain({ builtIn }: TypeModel): boolean {
  return builtIn !== undefined && ["string", "number", "bigint", "blob", "untyped"].includes(builtIn.kind);
}

/** Whether `type` wants the column's values as the application knows them. */
export function readsDecoded(column: ColumnModel, type: TypeModel): boolean {
  const declared = column.property.type;
  if (!isEncoded(column.codec)) return false;
  if (declared.special === "any") return !isPlain(type);
  return declared.isAssignableTo(type) && (!isPlain(type) || isSameType(declared, type));
}

/** Whether two codecs mean different things by a value, even where both store it as a number or as text. */
export function meanDifferentThings(own: Codec, column: Codec): boolean {
  if (own.kind === "choice" && column.kind === "choice") {
    const stored = storedValues(column);
    const areOtherEnums = own.names && column.names && !own.names.some((name) => column.names!.includes(name));
    return areOtherEnums || !storedValues(own).some((value) => stored.includes(value));
  }
  const isSpecific = ({ kind }: Codec): boolean => ["date", "json", "converter", "choice", "boolean"].includes(kind);
  const areFlags = [own, column].every(({ kind }) => kind === "boolean" || kind === "choice");
  return isSpecific(own) && isSpecific(column) && !areFlags;
}

/** Whether reading with this codec succeeds for each class that the column can have. */
export function canRead(codec: Codec, classes: ValueClasses): boolean {
  const readable = classesOf(codec);
  if (!classes?.length || !readable) return true;
  const needsWhole = ["bigint", "boolean"].includes(codec.kind);
  return (
    classes.every((each) => overlap([each], readable)) && !(needsWhole && classes.every((each) => each === "real"))
  );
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
export function typeFor(classes: ValueClasses, origin?: ColumnModel): string {
  const types: Readonly<Record<StorageClass, string>> = {
    integer: "number",
    real: "number",
    text: "string",
    blob: "Uint8Array",
  };
  if (origin) return origin.property.type.text;
  return classes?.length ? [...new Set(classes.map((each) => types[each]))].join(" | ") : "SqlValue";
}
