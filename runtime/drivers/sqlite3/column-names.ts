// The addon tells nothing about columns but the keys of its rows. Those lack repeated names and `__proto__`, and
// have names like "1" out of order.

import { sameName } from "../../sql-text/identifier.js";
import type { Addon } from "./addon.js";
import { withoutCasts } from "../shared/exact-binding.js";

/** Whether the keys of a row are all the columns of this SELECT, in order. */
export async function keysAreColumns(addon: Addon, select: string, keys: readonly string[]): Promise<boolean> {
  if (keys.length > 1 && keys.some((key) => /^\d+$/.test(key))) return false;
  return (await widthOf(addon, select)) === keys.length;
}

/** The number of columns of a SELECT. */
export async function widthOf(addon: Addon, select: string): Promise<number> {
  const program = await addon.allOnce(`EXPLAIN ${select}`);
  return Number(program.find((step) => step.opcode === "ResultRow")?.p2);
}

/** The names of all columns of a SELECT, by way of an empty table that has them. */
export async function columnsOf(addon: Addon, select: string, keys: readonly string[]): Promise<string[]> {
  await addon.exec(`CREATE TABLE temp.ts_room_columns AS SELECT * FROM (${select}) LIMIT 0`);
  try {
    const columns = await addon.allOnce("PRAGMA temp.table_info(ts_room_columns)");
    return alignNames(
      columns.map((column) => column.name as string),
      keys,
    );
  } finally {
    await addon.exec("DROP TABLE temp.ts_room_columns");
  }
}

/**
 * Gives each column its true name. A guess may be in another letter case, have a suffix like `:1` that made it unique,
 * or be wrong altogether, as `rowid` is for a key.
 */
export function alignNames(guesses: readonly string[], addonKeys: readonly string[]): string[] {
  const keys = [...addonKeys.map(withoutCasts), "__proto__"];
  const taken = new Set<string>();
  const matches = guesses.map(withoutCasts).map((guess) => {
    const stem = guess.replace(/:\d+$/, "");
    const exact = [guess, stem].filter((name) => keys.includes(name));
    const candidates = exact.length > 0 ? exact.slice(0, 1) : keys.filter((key) => sameName(key, stem));
    const match = candidates.find((key) => !taken.has(key)) ?? candidates[0];
    if (match !== undefined) taken.add(match);
    return match;
  });
  const others = keys.slice(0, -1).filter((key) => !taken.has(key));
  return matches.map((match, index) => match ?? others.shift() ?? guesses[index]!);
}
