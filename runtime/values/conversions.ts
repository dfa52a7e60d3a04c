import type { TypeConverter } from "../types.js";
import { badArgument, badColumn, BadValue } from "./bad-value.js";

/** What JSON.stringify would silently turn into `null`, `{}` or nothing. Under `unknown`, no type has ruled it out. */
function wouldVanish(value: unknown): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  return typeof value === "function" || value instanceof Map || value instanceof Set;
}

export function writeJson(value: unknown, name: string): string {
  if (value === undefined || value === null) throw badArgument(name, "a JSON value", value);
  try {
    return JSON.stringify(value, (_key, member: unknown) => {
      if (wouldVanish(member)) throw new TypeError("Not JSON");
      return member;
    });
  } catch (cause) {
    throw new BadValue(
      `${name} holds what JSON cannot carry: NaN, Infinity, a bigint, a Map, a Set, a function or a cycle.`,
      cause,
    );
  }
}

/** JSON's `null` is refused like SQL's, unless the type is `nullable`. */
export function readJson(stored: unknown, column: string, nullable = false): unknown {
  // A column of numeric affinity turns the text of a JSON number into a number.
  if (typeof stored === "number") return stored;
  if (typeof stored !== "string") throw badColumn(column, "JSON text", stored);
  let value: unknown;
  try {
    value = JSON.parse(stored);
  } catch {
    // The parser's own message quotes the text.
    throw new BadValue(`column "${column}" holds text that is not JSON.`);
  }
  if (value === null && !nullable) throw badColumn(column, "a JSON value", null);
  return value;
}

/** For a number or a string that stands for a column's stored value. `read` is how that column is read. */
export function readable<Stored>(stored: Stored, name: string, read: (stored: Stored) => unknown): Stored {
  try {
    read(stored);
    return stored;
  } catch {
    throw new BadValue(`${name} is a value that its column could not read back.`);
  }
}

export function toColumn(value: unknown, name: string, converter: TypeConverter<unknown, never>): unknown {
  if (value === undefined || value === null) throw badArgument(name, "a value", value);
  try {
    return converter.toColumn(value);
  } catch (cause) {
    throw new BadValue(`the converter of ${name} failed in toColumn.`, cause);
  }
}

export function fromColumn(stored: never, column: string, converter: TypeConverter<unknown, never>): unknown {
  let value: unknown;
  try {
    value = converter.fromColumn(stored);
  } catch (cause) {
    throw new BadValue(`the converter of column "${column}" failed in fromColumn.`, cause);
  }
  if (value === undefined) throw new BadValue(`the converter of column "${column}" gave undefined.`);
  return value;
}
