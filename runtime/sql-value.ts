import { RoomError } from "./error.js";
import type { SqlValue } from "./types.js";

/** The kind of a value, such as `Date`. Unlike `instanceof`, it holds across realms, as under Jest. */
const kindOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

/** Whether the value is a `Uint8Array` or a `Buffer`, of any realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

/** What an untyped value binds as: a boolean as 0 or 1, a `Date` as milliseconds. Anything unfit is `BAD_VALUE`. */
export function toSqlValue(value: unknown): SqlValue {
  if (value === null || typeof value === "string" || isBytes(value)) return value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value === "bigint") {
    if (BigInt.asIntN(64, value) === value) return value;
    throw unfit("a bigint beyond 64 bits");
  }
  if (typeof value === "number" || kindOf(value) === "Date") {
    if (!Number.isNaN(Number(value))) return Number(value);
    throw unfit(typeof value === "number" ? "NaN" : "an invalid Date");
  }
  throw unfit(value === undefined ? "undefined" : `a value of type ${kindOf(value)}`);
}

function unfit(what: string): RoomError {
  return new RoomError(
    "BAD_VALUE",
    `Cannot bind ${what}. Pass a string, number, bigint, boolean, Date, Uint8Array or null.`,
  );
}
