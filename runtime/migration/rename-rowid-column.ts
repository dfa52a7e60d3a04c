// From 3.54, SQLite renames a column from or to `rowid`, `oid` or `_rowid_` only in a table WITHOUT ROWID. So the rows
// step aside, and the rename is made in an empty stand-in of that kind. SQLite still rewrites all that names the column.

import { listObjects } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { primaryKeySql } from "../schema/ddl.js";
import { readTable, type LiveTable } from "../schema/introspect.js";
import { printTable, type Clause, type TableDefinition } from "../schema/table-definition.js";
import { doubleQuote, literal, namesOf, quote, sameName, unquote } from "../sql-text/identifier.js";
import { tokenize } from "../sql-text/tokens.js";
import { attachedTo, rowidName } from "./rebuild.js";

const ROWS = "ts_room_rows_aside";

export function* renameRowidColumn(name: string, from: string, to: string): Steps {
  const before = (yield* readTable(yield* listObjects(), name))!;
  const table = doubleQuote(before.name);
  const rowid = before.keyIsRowid ? undefined : rowidName(namesOf(before.columns), [to]);
  const storedColumns = ({ columns }: LiveTable): string[] => [
    ...namesOf(columns.filter(({ generated }) => !generated)),
    ...(rowid ? [rowid] : []),
  ];
  const moveCounter = (owner: string, heir: string): string[] =>
    before.autoIncrement ? [`UPDATE sqlite_sequence SET name = ${literal(heir)} WHERE name = ${literal(owner)}`] : [];

  const stored = storedColumns(before);
  const clauses: Clause[] = [
    ...before.definition.clauses.filter(({ kind }) => kind !== "primary"),
    { kind: "primary", sql: primaryKeySql([stored[0]!], false) },
  ];
  yield* change(
    // Columns without a type convert nothing.
    `CREATE TABLE ${ROWS} (${stored.map((_, at) => `c${at}`)})`,
    `INSERT INTO ${ROWS} SELECT ${stored.map(quote)} FROM ${table}`,
    ...moveCounter(before.name, ROWS),
    `DROP TABLE ${table}`,
    printTable({ ...before.definition, clauses, withoutRowId: true }, before.name),
    ...(yield* attachedTo(name)),
    `ALTER TABLE ${table} RENAME COLUMN ${doubleQuote(from)} TO ${doubleQuote(to)}`,
  );

  const standIn = (yield* readTable(yield* listObjects(), name))!;
  yield* change(
    `DROP TABLE ${table}`,
    printTable(withKeyOf(before.definition, standIn.definition, from, to), before.name),
    ...moveCounter(ROWS, before.name),
    `INSERT OR ABORT INTO ${table} (${storedColumns(standIn).map(quote)}) SELECT * FROM ${ROWS}`,
    `DROP TABLE ${ROWS}`,
    ...(yield* attachedTo(name)),
  );
}

/** The stand-in's definition, with the table's own key back in its place. */
function withKeyOf(original: TableDefinition, standIn: TableDefinition, from: string, to: string): TableDefinition {
  const clauses = standIn.clauses.filter(({ kind }) => kind !== "primary");
  const at = original.clauses.findIndex(({ kind }) => kind === "primary");
  const key = original.clauses[at];
  if (key) {
    const tokens = tokenize(key.sql);
    const named = tokens.find(
      ({ raw }, index) => ["(", ","].includes(tokens[index - 1]?.text ?? "") && sameName(unquote(raw), from),
    );
    const sql = named ? key.sql.slice(0, named.start) + doubleQuote(to) + key.sql.slice(named.end) : key.sql;
    clauses.splice(at, 0, {
      ...key,
      sql,
      owner: key.owner !== undefined && sameName(key.owner, from) ? to : key.owner,
    });
  }
  return { ...standIn, clauses, withoutRowId: false };
}
