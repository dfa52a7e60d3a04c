// Reads the JSON that a query makes with `json_object` and its kin. Generated code then decodes each member.

import { badColumn, BadValue } from "./bad-value.js";
import { readJson } from "./conversions.js";

const HAS_LONG_INTEGER = /[:,[]-?\d{16,19}[,\]}]/;
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|([:,[])(-?\d{16,19})(?=[,\]}])/g;
/** No key of the user's can be this one, since SQL cannot hold a NUL. */
const INTEGER_KEY = "\0integer";

function reviveInteger(_key: string, value: unknown): unknown {
  const digits = (value as Record<string, string> | null)?.[INTEGER_KEY];
  if (digits === undefined) return value;
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
}

/** Like a driver, gives a bigint for an integer that a number would round. */
function parse(text: string, column: string): unknown {
  const value = readJson(text, column, true);
  if (!HAS_LONG_INTEGER.test(text)) return value;
  const marked = text.replace(STRING_OR_LONG_INTEGER, (whole, before?: string, digits?: string) =>
    digits === undefined ? whole : before + JSON.stringify({ [INTEGER_KEY]: digits }),
  );
  return JSON.parse(marked, reviveInteger);
}

/** JSON that has passed through a subquery or a view is nested as a string. */
const unquoted = (json: unknown, column: string): unknown => (typeof json === "string" ? parse(json, column) : json);

export function jsonMembers(json: unknown, column: string): Record<string, unknown> {
  const value = unquoted(json, column);
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw badColumn(column, "an object", value);
  return value as Record<string, unknown>;
}

export function jsonItems(json: unknown, column: string): unknown[] {
  const value = unquoted(json, column);
  if (!Array.isArray(value)) throw badColumn(column, "an array", value);
  return value;
}

/** For an object whose keys depend on the rows. */
export function jsonRecord(json: unknown, column: string, read: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(jsonMembers(json, column)).map(([key, value]) => [key, read(value, key)]));
}

/** A member as SQL would give it: true and false are 1 and 0, and an object or an array is its text. */
export function jsonScalar(json: unknown): unknown {
  if (typeof json === "boolean") return Number(json);
  return typeof json === "object" && json !== null ? JSON.stringify(jsonValue(json)) : json;
}

/** A member whose declared type is trusted, as `JSON.parse` would give it. */
export function jsonValue(json: unknown): unknown {
  if (typeof json === "bigint") return Number(json);
  if (typeof json !== "object" || json === null) return json;
  const members = json as Record<string, unknown>;
  for (const key of Object.keys(members))
    if (typeof members[key] === "bigint" || typeof members[key] === "object") members[key] = jsonValue(members[key]);
  return json;
}

/** Like `jsonValue`, for a member that is never a string, but may be nested as one. */
export function nestedJson(json: unknown, column: string): unknown {
  return typeof json === "string" ? readJson(json, column, true) : jsonValue(json);
}

export function noVariant(column: string): never {
  throw new BadValue(`column "${column}" holds a value that no member of its union has. Add one, or repair the row.`);
}
