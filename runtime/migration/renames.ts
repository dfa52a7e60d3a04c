import type { LiveObject } from "../catalogue/objects.js";
import { change, messageOf, type Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { doubleQuote } from "../sql-text/identifier.js";
import { mentions } from "../sql-text/tokens.js";
import type { Pairs, TableChange } from "./plan.js";
import { renameRowidColumn } from "./rename-rowid-column.js";

/** Starts the name that a table or column has while it waits to be deleted. */
export const DOOMED = "ts_room_deleted_";

/**
 * Renames with ALTER TABLE, so that SQLite itself rewrites the views, triggers, indices and foreign keys that refer to
 * the old names. Where names are swapped or passed on, they go by way of a spare one.
 */
function* renameAll(pairs: Pairs, rename: (from: string, to: string) => Steps): Steps {
  const targets = pairs.map(([, to]) => to);
  const route = pairs.map(([from, to]) => ({ from, to, via: hasName(targets, from) ? `ts_room_moved_${from}` : from }));
  for (const { from, via } of route) if (via !== from) yield* rename(from, via);
  for (const { via, to } of route) yield* rename(via, to);
}

export function renameTables(pairs: Pairs): Steps {
  return renameAll(pairs, (from, to) => change(`ALTER TABLE ${doubleQuote(from)} RENAME TO ${doubleQuote(to)}`));
}

function* renameColumn(table: string, from: string, to: string): Steps {
  try {
    yield* change(`ALTER TABLE ${doubleQuote(table)} RENAME COLUMN ${doubleQuote(from)} TO ${doubleQuote(to)}`);
  } catch (error) {
    if (!/cannot rename (from|to) rowid alias/.test(messageOf(error))) throw error;
    yield* renameRowidColumn(table, from, to);
  }
}

/**
 * Renames a table's columns, and gives the names under which the deleted ones now wait. A deleted column is set aside
 * if its name is needed, or if a view or trigger may use it: the new name then shows for sure which of them do.
 */
export function* renameColumns(
  { to: table, renames, deleted }: TableChange,
  neededNames: readonly string[],
  objects: readonly LiveObject[],
): Steps<string[]> {
  const users = objects.filter(({ type }) => type === "view" || type === "trigger");
  const aside = deleted.filter((name) => hasName(neededNames, name) || users.some(({ sql }) => mentions(sql, name)));
  for (const name of aside) yield* renameColumn(table, name, DOOMED + name);
  yield* renameAll(renames, (from, to) => renameColumn(table, from, to));
  return deleted.map((name) => (aside.includes(name) ? DOOMED + name : name));
}
