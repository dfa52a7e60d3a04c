// Each writer checks an argument and gives its stored form; each reader does the reverse. `name` is for the error.

import { isBytes } from "../sql-value.js";
import type { SqlValue } from "../types.js";
import { badArgument, badColumn, BadValue } from "./bad-value.js";

const EXACT_LIMIT = 2 ** 53;
const INT64_LIMIT = 2 ** 63;

export function writeString(value: unknown, name: string): string {
  if (typeof value !== "string") throw badArgument(name, "a string", value);
  if ((value as { isWellFormed?(): boolean }).isWellFormed?.() === false) {
    throw new BadValue(`${name} holds half of a surrogate pair, which UTF-8 cannot store. Call toWellFormed() on it.`);
  }
  return value;
}

/** For a column of numeric affinity, which would turn such text into a number for good. */
export function writeNonNumericString(value: unknown, name: string): string {
  if (/^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(writeString(value, name))) {
    throw new BadValue(`${name} would be stored as a number. Give its column the type "TEXT".`);
  }
  return value as string;
}

export function readString(stored: unknown, column: string): string {
  if (typeof stored !== "string") throw badColumn(column, "a string", stored);
  return stored;
}

export function writeNumber(value: unknown, name: string): number {
  if (typeof value !== "number" || Number.isNaN(value)) throw badArgument(name, "a number", value);
  return value;
}

/** For a column that turns whole numbers into integers, some of which could not be read back. */
export function writeInteger(value: unknown, name: string): number {
  const size = Math.abs(writeNumber(value, name));
  if (size > EXACT_LIMIT && size < INT64_LIMIT) {
    throw new BadValue(`${name} would be stored as an integer beyond 2^53. Use a bigint, or a column of type "REAL".`);
  }
  return value as number;
}

export function readNumber(stored: unknown, column: string): number {
  if (typeof stored === "number") return stored;
  if (typeof stored !== "bigint") throw badColumn(column, "a number", stored);
  if (stored >= -EXACT_LIMIT && stored <= EXACT_LIMIT) return Number(stored);
  throw new BadValue(`column "${column}" holds an integer beyond 2^53, which a number would round. Declare a bigint.`);
}

export function writeBigint(value: unknown, name: string): bigint {
  if (typeof value !== "bigint") throw badArgument(name, "a bigint", value);
  if (BigInt.asIntN(64, value) !== value) throw new BadValue(`${name} needs more than 64 bits. Store it as text.`);
  return value;
}

export function readBigint(stored: unknown, column: string): bigint {
  if (typeof stored === "bigint") return stored;
  if (!Number.isSafeInteger(stored)) throw badColumn(column, "a bigint", stored);
  return BigInt(stored as number);
}

export function writeBoolean(value: unknown, name: string): number {
  if (typeof value !== "boolean") throw badArgument(name, "a boolean", value);
  return value ? 1 : 0;
}

/** As in SQL, every integer but 0 is true, so that a count can serve as a boolean. */
export function readBoolean(stored: unknown, column: string): boolean {
  if (!Number.isInteger(stored) && typeof stored !== "bigint") throw badColumn(column, "a boolean", stored);
  return stored !== 0;
}

export function writeBlob(value: unknown, name: string): Uint8Array {
  if (!isBytes(value)) throw badArgument(name, "a Uint8Array", value);
  return value;
}

export function readBlob(stored: unknown, column: string): Uint8Array {
  if (!isBytes(stored)) throw badColumn(column, "a Uint8Array", stored);
  return stored;
}

/** Any `SqlValue` but NULL. */
export function writeUntyped(value: unknown, name: string): SqlValue {
  if (typeof value === "string") return writeString(value, name);
  if (typeof value === "number") return writeNumber(value, name);
  if (typeof value === "bigint") return writeBigint(value, name);
  if (!isBytes(value)) throw badArgument(name, "a string, number, bigint or Uint8Array", value);
  return value;
}

/** `kinds` limits the results of `typeof`, for a union such as `string | number`. */
export function readUntyped(stored: unknown, column: string, kinds?: readonly string[]): SqlValue {
  if (stored === null) throw badColumn(column, "a value", stored);
  if (!kinds || kinds.includes(typeof stored)) return stored as SqlValue;
  if (typeof stored === "number" && kinds.includes("bigint")) return readBigint(stored, column);
  if (typeof stored === "bigint" && kinds.includes("number")) return readNumber(stored, column);
  throw badColumn(column, kinds.join(" | ").replace("object", "Uint8Array"), stored);
}
