import { doubleQuote } from "../sql-text/identifier.js";
import { normalizeSql } from "../sql-text/normalize.js";
import { columnSql, createIndexSql, foreignKeySql } from "./ddl.js";
import { createFtsTableSql } from "./fts-ddl.js";
import type { ColumnSchema, Schema, TableSchema } from "./schema.js";

/** One thing that a schema says. Two schemas with the same facts are the same schema. */
export interface Fact {
  /** Such as `column note.title`. */
  readonly subject: string;
  /** For people. */
  readonly text: string;
  /** For comparison. */
  readonly key: string;
}

const fact = (subject: string, text: string, ...key: unknown[]): Fact => ({
  subject,
  text,
  key: JSON.stringify(key.map((part) => (typeof part === "string" ? normalizeSql(part) : part))),
});

const storedAs = (form: string | undefined): string => (form ? ` stored as ${form}` : "");

function columnFact(table: string, column: ColumnSchema): Fact {
  const { name, type, notNull, defaultValue = "", collate = "BINARY", generated = "" } = column;
  const text = columnSql(column, false).slice(doubleQuote(name).length + 1) + storedAs(column.storedAs);
  const key = [
    "column",
    doubleQuote(table),
    doubleQuote(name),
    type,
    notNull,
    defaultValue,
    collate,
    generated,
    [column.storedAs],
  ];
  return fact(`column ${table}.${name}`, text, ...key);
}

function tableFacts(table: TableSchema): Fact[] {
  const { name, primaryKey, autoIncrement, withoutRowId, strict } = table;
  const id = doubleQuote(name);
  const traits = [autoIncrement && "generated", withoutRowId && "without rowid", strict && "strict"].filter(Boolean);
  const summary = [`key (${primaryKey.join(", ")})`, ...traits].join(", ");
  return [
    fact(`table ${name}`, summary, "table", id, primaryKey.map(doubleQuote).join(), traits),
    ...table.columns.map((column) => columnFact(name, column)),
    ...table.indices.map((index) => {
      const { where, ...unconditional } = index;
      return fact(`index ${index.name}`, createIndexSql(name, index), createIndexSql(name, unconditional), where ?? "");
    }),
    ...table.foreignKeys.map((key) => fact(`foreign key of ${name}`, foreignKeySql(key), id, foreignKeySql(key))),
    ...table.checks.map((check) => fact(`check of ${name}`, check, "check", id, check)),
  ];
}

export function factsOf(schema: Schema): Fact[] {
  return [
    ...schema.tables.flatMap(tableFacts),
    // The order of full-text columns counts: snippet() and bm25() address them by position.
    ...schema.ftsTables.map((fts) => {
      const sql = createFtsTableSql(fts);
      const forms = fts.columns.map((column) => column.storedAs);
      const text = sql.slice(sql.indexOf("fts5(")) + storedAs(forms.filter(Boolean).join(", "));
      return fact(`full-text table ${fts.name}`, text, sql, forms);
    }),
    ...schema.views.map((view) => fact(`view ${view.name}`, view.sql, "view", doubleQuote(view.name), view.sql)),
  ];
}

/** Equal for two schemas that differ only in formatting, letter case and order of declaration. */
export function identityOf(schema: Schema): string {
  return [...new Set(factsOf(schema).map(({ key }) => key))].sort().join("\n");
}

/** The first test is much the quicker. */
export function sameSchema(left: Schema, right: Schema): boolean {
  return JSON.stringify(left) === JSON.stringify(right) || identityOf(left) === identityOf(right);
}
