import { foldCase } from "../sql-text/identifier.js";
import type { SqlValue } from "../types.js";

export type Identity = string | number | bigint | null;
export type Collation = "NOCASE" | "RTRIM";

/** A `Map` key that two values share exactly when SQLite holds them equal. */
export function identityOf(value: SqlValue | undefined, collate?: Collation): Identity {
  if (typeof value === "number") return value;
  if (typeof value === "string") return !collate ? value : collate === "NOCASE" ? foldCase(value) : trimSpaces(value);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  // No text from SQLite starts with half a surrogate pair.
  return value ? `\ud800${Uint8Array.prototype.join.call(value)}` : null;
}

/** Like `identityOf`, for the values at some positions of a row. */
export function identityAt(
  row: readonly (SqlValue | undefined)[],
  positions: readonly number[],
  identify: (value: SqlValue | undefined) => Identity = identityOf,
): Identity {
  if (positions.length === 1) return identify(row[positions[0]!]);
  let joined = "";
  for (const position of positions) {
    const part = identify(row[position]);
    joined += typeof part === "string" ? `${part.length}:${part}` : `${part},`;
  }
  return joined;
}

function trimSpaces(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}
