// Hand-written code is trusted to convert units and moved members. Here its work can be held against the old rows.

import { changeOfMeaning } from "../migration/meaning-change.js";
import type { Meaning } from "../schema/meaning.js";
import { movedMembers } from "../schema/moved-members.js";
import type { SqlValue } from "../types.js";
import { readValue, type ColumnContent } from "./read-columns.js";

/** A conversion may also drop the time of day, or correct a time zone. */
const TOLERANCE = 2 * 86_400_000;

/** Why the values of a column no longer mean what they did, although they can be read. */
export function lostMeaning(before: ColumnContent, after: ColumnContent): string | undefined {
  const [was, is] = [before.column.meaning, after.column.meaning];
  if (!was || !is || before.faults.length + after.faults.length > 0) return undefined;
  const change = changeOfMeaning(before.column, after.column);
  if (change.kind === "harmless") return undefined;
  const remedy = change.fill === undefined ? "" : ` This converts them: ${change.fill}`;
  if (was.kind === "time" && is.kind === "time") {
    const times = timesOf(after.stored, is);
    const isKept = timesOf(before.stored, was).every((old) => times.some((time) => Math.abs(time - old) < TOLERANCE));
    return isKept ? undefined : `it ${change.reason}, and its times are gone or are other times.${remedy}`;
  }
  if (was.kind !== "choice" || is.kind !== "choice") return undefined;
  const sorted = (stored: readonly SqlValue[]): string => JSON.stringify(stored.map(String).sort());
  const moves = new Map<SqlValue, SqlValue | undefined>(movedMembers(was, is).map(({ from, to }) => [from, to]));
  const converted = before.stored.map((value) => moves.get(value) ?? value);
  const isUntouched = sorted(after.stored) === sorted(before.stored) && sorted(converted) !== sorted(before.stored);
  return isUntouched ? `it ${change.reason}, and its values are as they were.${remedy}` : undefined;
}

function timesOf(stored: readonly SqlValue[], meaning: Meaning): number[] {
  return stored.map((value) => (readValue(value, meaning, "", {}) as Date).getTime());
}
