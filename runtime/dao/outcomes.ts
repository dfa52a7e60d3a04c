// Which row of a many-row INSERT belongs to which item.

import type { RawRow, RunResult } from "../connection/session.js";
import type { Values } from "./write-sql.js";
import { identityAt, identityOf, type Identity } from "./identity.js";
import type { InsertMode, InsertShape } from "./insert-shape.js";
import type { Outcome } from "./writer.js";

/** Thrown where a collation, an affinity or a skipped row leaves doubt. The rows then go in again, one by one. */
export const unmatched = /* @__PURE__ */ new Error("The stored rows cannot be matched with the items.");

/**
 * SQLite promises no order for RETURNING, so rows are matched by their given keys, which stand at `places` in the
 * statement, or else by the rise of generated ones.
 */
export function matchReturned(
  returned: readonly RawRow[],
  size: number,
  key: readonly number[],
  places: ReadonlyMap<Identity, number> | undefined,
  mode: InsertMode,
): readonly Outcome[] {
  if (size === 1) return [returned[0]];
  if (!places && returned.length > 0) {
    const rising = returned.every((row, index) => index === 0 || row[key[0]!]! > returned[index - 1]![key[0]!]!);
    if (returned.length < size || !rising) throw unmatched;
    return returned;
  }
  if (returned.length < size && mode !== "IGNORE") throw unmatched;
  const outcomes = Array<Outcome>(size).fill(undefined);
  for (const row of returned) {
    const place = places?.get(identityAt(row, key)) ?? size;
    if (place >= size || outcomes[place]) throw unmatched;
    outcomes[place] = row;
  }
  return outcomes;
}

/** With no trigger in between, a row has the rowid that it was given, or the one after that of the row before. */
export function predictRowIds(
  { changes, lastInsertRowId }: RunResult,
  rows: readonly Values[],
  { key }: InsertShape,
  returned: readonly string[],
): Outcome[] {
  if (changes !== rows.length) throw unmatched;
  return rows.map((row, index) => {
    const behind = changes - index - 1;
    const rowId = key
      ? row[key[0]!]
      : typeof lastInsertRowId === "number"
        ? lastInsertRowId - behind
        : lastInsertRowId - BigInt(behind);
    if (typeof rowId !== "number" && typeof rowId !== "bigint") throw unmatched;
    const stored = identityOf(rowId);
    return returned.length === 1 ? [stored] : returned.map(() => stored);
  });
}
