import { RoomError } from "../error.js";

/** A value that does not fit its type, before it is known in which method. */
export class BadValue extends RoomError {
  constructor(message: string, cause?: unknown) {
    super("BAD_VALUE", message, cause === undefined ? {} : { cause });
  }
}

/** Notes that a `BAD_VALUE` is about a value that the caller gave. Other errors pass unchanged. */
export function asWritten(error: unknown): unknown {
  return error instanceof RoomError && error.code === "BAD_VALUE"
    ? Object.assign(error, { direction: "write" })
    : error;
}

/** Runs `bind`, which takes values out of a caller's arguments. */
export function whileWriting<T>(bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    throw asWritten(error);
  }
}

/** Says what kind of value this is without giving it away. */
function kindOf(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return String(value);
  if (value instanceof Uint8Array) return "a blob";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

export function badArgument(name: string, expected: string, value: unknown): BadValue {
  return new BadValue(`${name} must be ${expected}, but is ${kindOf(value)}.`);
}

export function badColumn(column: string, expected: string, stored: unknown): BadValue {
  const found = stored === null ? "NULL" : kindOf(stored);
  const fix = stored === null ? "Add | null to its type, or repair the row." : "Change its type, or repair the row.";
  return new BadValue(`column "${column}" holds ${found} where ${expected} was declared. ${fix}`);
}
