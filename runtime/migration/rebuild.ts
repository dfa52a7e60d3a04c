// SQLite's procedure for changes that ALTER TABLE cannot make: create, copy, drop, rename. Copying and replacing are
// apart, so that every `fill` of a step sees all the old tables as they were.

import { isOurs, listObjects } from "../catalogue/objects.js";
import { change, read, type Steps } from "../catalogue/steps.js";
import { hasName, sameDefault } from "../schema/compare.js";
import { affinityOf, hasAutoIncrement, readTable, type LiveTable } from "../schema/introspect.js";
import { clauseOf, printTable, type TableDefinition } from "../schema/table-definition.js";
import { doubleQuote, findNamed, fragment, literal, quote, sameName, unquote } from "../sql-text/identifier.js";
import { mentions, tokenize } from "../sql-text/tokens.js";
import { assertValuesSurvive } from "./affinity-change.js";
import { valueFor } from "./pair-tables.js";
import type { Pairs } from "./plan.js";
import { refusal } from "./refusal.js";

/** Starts the name of a table while it is being filled. */
export const SUCCESSOR = "ts_room_new_";

/** A table's names before a step's renames, and now. The columns correspond by position. */
export interface Aliases {
  readonly oldName: string;
  readonly name: string;
  readonly oldColumns: readonly string[];
  readonly columns: readonly string[];
  readonly hasRowid: boolean;
}

/** Where a copy takes its rows from. */
export interface Source {
  readonly table: Aliases;
  /** The other tables that a fill may look into. */
  readonly others: readonly Aliases[];
  readonly fill: Pairs;
}

/** The names of the rowid. A column may have one, but from 3.54 ALTER TABLE does not add, drop or rename it. */
export const ROWID_NAMES = ["rowid", "_rowid_", "oid"];

/** A name for the rowid that no column has taken. */
export function rowidName(...taken: (readonly string[])[]): string | undefined {
  return ROWID_NAMES.find((name) => !hasName(taken.flat(), name));
}

const wasRenamed = (table: Aliases): boolean =>
  table.oldName !== table.name || table.columns.some((name, at) => name !== table.oldColumns[at]);

/** Shows a renamed table to a fill under its old names. */
function underOldNames({ oldName, name, oldColumns, columns, hasRowid }: Aliases): string {
  const rowid = hasRowid && rowidName(oldColumns, columns);
  const list = (names: readonly string[]): string => (rowid ? `${rowid}, ` : "") + names.map(quote).join(", ");
  return `${quote(oldName)} (${list(oldColumns)}) AS NOT MATERIALIZED (SELECT ${list(columns)} FROM main.${quote(name)})`;
}

/** Copies every row. `valueOf` is given the SQL for a column's old value, if it has one; `rowidTarget` takes the rowid. */
export function* copyRows(
  { table, others, fill }: Source,
  targets: readonly string[],
  rowidTarget: string | undefined,
  valueOf = (_target: string, old: string): string => old,
): Steps {
  const oldNames = fill.length > 0;
  const values = new Map<string, string>();
  for (const target of targets) {
    const filled = valueFor(fill, target);
    const at = table.columns.findIndex((name) => sameName(name, target));
    if (filled !== undefined) values.set(target, `(${fragment(filled)})`);
    else if (at >= 0) values.set(target, valueOf(target, quote((oldNames ? table.oldColumns : table.columns)[at]!)));
  }
  const rowid = table.hasRowid && rowidName(table.oldColumns, table.columns);
  if (rowid && rowidTarget !== undefined && !values.has(rowidTarget)) values.set(rowidTarget, rowid);

  const lookedInto = others.filter(
    ({ oldName }) => oldName !== table.oldName && fill.some(([, sql]) => mentions(sql, oldName)),
  );
  const shown = oldNames ? [table, ...lookedInto].filter(wasRenamed).map(underOldNames) : [];
  const successor = quote(SUCCESSOR + table.name);
  // OR ABORT overrules an ON CONFLICT IGNORE or REPLACE in the table, which would drop rows in silence.
  yield* change(
    `INSERT OR ABORT INTO ${successor} (${[...values.keys()].map(quote).join(", ")})\n` +
      (shown.length > 0 ? `WITH ${shown.join(",\n")}\n` : "") +
      `SELECT ${[...values.values()].join(", ")} FROM ${quote(oldNames ? table.oldName : table.name)}`,
  );
  if (fill.length === 0) return;
  const counts = `SELECT (SELECT count(*) FROM ${successor}) = (SELECT count(*) FROM ${quote(table.name)}) AS same`;
  if (!(yield* read(counts))[0]?.same) {
    throw refusal(`A fill of ${table.name} changes the number of rows. Put an aggregate into a subquery.`);
  }
}

/** A check may name its own table, which the successor is not yet called. */
function withoutQualifier(sql: string, table: string): string {
  const tokens = tokenize(sql);
  return tokens.reduceRight((text, token, at) => {
    const dot = tokens[at + 1];
    const qualifies = dot?.text === "." && sameName(unquote(token.raw), table);
    return qualifies ? text.slice(0, token.start) + text.slice(dot.end) : text;
  }, sql);
}

/** Makes the table's successor, with all its rows, their rowids, and its AUTOINCREMENT counter. */
export function* buildSuccessor(live: LiveTable, definition: TableDefinition, source: Source): Steps {
  const name = SUCCESSOR + live.name;
  const stored = definition.columns.filter((column) => !clauseOf(definition, column.name, "generated"));
  for (const column of stored) {
    const old = findNamed(live.columns, column.name);
    const affinity = affinityOf(column.type, definition.strict);
    if (old && old.type !== affinity && valueFor(source.fill, column.name) === undefined) {
      yield* assertValuesSurvive(live.name, old.name, affinity);
    }
  }
  const clauses = definition.clauses.map((clause) => ({ ...clause, sql: withoutQualifier(clause.sql, live.name) }));
  yield* change(printTable({ ...definition, clauses }, name));
  if (live.autoIncrement && hasAutoIncrement(definition)) {
    yield* change(
      `INSERT INTO sqlite_sequence SELECT ${literal(name)}, seq FROM sqlite_sequence WHERE name = ${literal(live.name)}`,
    );
  }
  const successor = (yield* readTable(yield* listObjects(), name))!;
  const hiddenRowid = successor.withoutRowId ? undefined : rowidName(successor.columns.map((column) => column.name));
  const targets = stored.map((column) => column.name);
  yield* copyRows(source, targets, successor.keyIsRowid ? successor.primaryKey[0] : hiddenRowid, (target, old) => {
    const { notNull, defaultValue } = findNamed(successor.columns, target)!;
    const takesDefault = notNull && !findNamed(live.columns, target)!.notNull && !sameDefault(defaultValue);
    return takesDefault ? `coalesce(${old}, ${defaultValue})` : old;
  });
}

/** The statements that make a table's indices and triggers, other than ts-room's own. */
export function* attachedTo(table: string): Steps<string[]> {
  return (yield* listObjects())
    .filter(({ type, name, tableName }) => type !== "table" && sameName(tableName, table) && !isOurs(name))
    .map(({ sql }) => sql);
}

/** Puts the successor in a table's place, with the indices and triggers that the table has now. */
export function* replaceWithSuccessor(table: string): Steps {
  const attached = yield* attachedTo(table);
  yield* change(`DROP TABLE ${doubleQuote(table)}`);
  yield* renameUnchecked(`ALTER TABLE ${doubleQuote(SUCCESSOR + table)} RENAME TO ${doubleQuote(table)}`);
  yield* change(...attached);
}

/** SQLite would object to every view and trigger that names the table which is missing for this moment. */
export function* renameUnchecked(rename: string): Steps {
  try {
    yield* change("PRAGMA legacy_alter_table = ON");
  } catch (error) {
    if ((error as { code?: string }).code !== "UNSUPPORTED") throw error;
    // A libSQL server refuses the pragma, so they step aside.
    const objectors = (yield* listObjects()).filter(({ type }) => type === "view" || type === "trigger");
    const drops = objectors.map(({ type, name }) => `DROP ${type} IF EXISTS ${doubleQuote(name)}`);
    for (const sql of [...drops, rename, ...objectors.map((object) => object.sql)]) yield* change(sql);
    return;
  }
  try {
    yield* change(rename);
  } finally {
    yield* change("PRAGMA legacy_alter_table = OFF");
  }
}
