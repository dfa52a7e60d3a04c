import type { LiveObject } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { doubleQuote } from "../sql-text/identifier.js";
import { mentions } from "../sql-text/tokens.js";
import type { Pairs, TableChange } from "./plan.js";

/** Starts the name that a table or column has while it waits to be deleted. */
export const DOOMED = "ts_room_deleted_";

/**
 * Renames with ALTER TABLE, so that SQLite itself rewrites the views, triggers, indices and foreign keys that refer to
 * the old names. Where names are swapped or passed on, they go by way of a spare one.
 */
export function* renameAll(pairs: Pairs, statement: (from: string, to: string) => string): Steps {
  const targets = pairs.map(([, to]) => to);
  const route = pairs.map(([from, to]) => ({ from, to, via: hasName(targets, from) ? `ts_room_moved_${from}` : from }));
  for (const { from, via } of route) if (via !== from) yield* change(statement(doubleQuote(from), doubleQuote(via)));
  for (const { via, to } of route) yield* change(statement(doubleQuote(via), doubleQuote(to)));
}

export function renameTables(pairs: Pairs): Steps {
  return renameAll(pairs, (from, to) => `ALTER TABLE ${from} RENAME TO ${to}`);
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
  const statement = (from: string, to: string): string =>
    `ALTER TABLE ${doubleQuote(table)} RENAME COLUMN ${from} TO ${to}`;
  for (const name of aside) yield* change(statement(doubleQuote(name), doubleQuote(DOOMED + name)));
  yield* renameAll(renames, statement);
  return deleted.map((name) => (aside.includes(name) ? DOOMED + name : name));
}
