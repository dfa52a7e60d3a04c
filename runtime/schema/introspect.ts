import { findObject, isVirtual, type LiveObject } from "../catalogue/objects.js";
import { lookUp, read, type Steps } from "../catalogue/steps.js";
import { keysOfTables, type ListedIndex, type TableKeys } from "../catalogue/tables.js";
import { findNamed, foldCase, sameName, unquote } from "../sql-text/identifier.js";
import { tokenize } from "../sql-text/tokens.js";
import type { Affinity, ColumnSchema, ForeignKeySchema, FtsTableSchema, IndexSchema, TableSchema } from "./schema.js";
import { clauseOf, parseTable, splitList, textOf, wordAt, type TableDefinition } from "./table-definition.js";

export interface LiveIndex extends IndexSchema {
  /** Absent for the index behind a key or a UNIQUE constraint. */
  readonly sql?: string;
  readonly isKey: boolean;
  /** Whether an entity could declare it: it has no expressions and no collations of its own. */
  readonly plain: boolean;
  readonly collations: readonly (string | undefined)[];
  /** The terms that are not columns. */
  readonly expressions: readonly { readonly sql: string; readonly collation: string }[];
}

/** A table as the file has it. */
export interface LiveTable extends TableSchema {
  readonly indices: readonly LiveIndex[];
  readonly definition: TableDefinition;
  readonly keyIsRowid: boolean;
}

/** SQLite's rules. ANY in a strict table converts nothing, like BLOB. */
export function affinityOf(type: string, strict: boolean): Affinity {
  if (/int/i.test(type)) return "INTEGER";
  if (/char|clob|text/i.test(type)) return "TEXT";
  if (/blob|^$/i.test(type) || (strict && /any/i.test(type))) return "BLOB";
  return /real|floa|doub/i.test(type) ? "REAL" : "NUMERIC";
}

/** Gives `undefined` unless it is an ordinary table. */
export function* readTable(objects: readonly LiveObject[], name: string): Steps<LiveTable | undefined> {
  const object = findObject(objects, name);
  if (object?.type !== "table" || isVirtual(object)) return undefined;
  const definition = parseTable(object.sql);
  const { clauses, strict, withoutRowId } = definition;
  const tables = yield* lookUp(keysOfTables);
  const keysOf = (table: string): TableKeys => tables.get(foldCase(table)) ?? { primaryKey: [], indices: [] };
  const { primaryKey } = keysOf(object.name);
  const columns = definition.columns.map(({ name, type }): ColumnSchema => ({
    name,
    type: affinityOf(type, strict),
    notNull: primaryKey.includes(name) || clauseOf(definition, name, "notNull") !== undefined,
    defaultValue: clauseOf(definition, name, "default")?.value,
    collate: clauseOf(definition, name, "collate")?.value,
    generated: clauseOf(definition, name, "generated")?.value,
  }));
  const foreignKeys: ForeignKeySchema[] = [];
  for (const { foreignKey: key } of clauses) {
    if (!key) continue;
    const parentColumns = key.parentColumns.length > 0 ? key.parentColumns : keysOf(key.references).primaryKey;
    foreignKeys.push({ ...key, parentColumns });
  }
  const indices = keysOf(object.name).indices.map((index) => liveIndex(index, objects, columns));
  return {
    name: object.name,
    columns,
    primaryKey,
    autoIncrement: hasAutoIncrement(definition),
    indices,
    foreignKeys,
    checks: clauses.filter(({ kind }) => kind === "check").map(({ value }) => value!),
    withoutRowId,
    strict,
    definition,
    keyIsRowid: primaryKey.length === 1 && !withoutRowId && !indices.some((index) => index.isKey),
  };
}

export function hasAutoIncrement({ clauses }: TableDefinition): boolean {
  const key = clauses.find(({ kind }) => kind === "primary");
  return tokenize(key?.sql ?? "").some(({ text }) => text === "autoincrement");
}

function liveIndex(
  { name, unique, isKey, terms }: ListedIndex,
  objects: readonly LiveObject[],
  columns: readonly ColumnSchema[],
): LiveIndex {
  const named = terms.filter(({ column }) => column !== null);
  const collations = named.map(({ column, collation }) =>
    sameName(collation, findNamed(columns, column!)?.collate ?? "BINARY") ? undefined : collation,
  );
  const orders = terms.map(({ descending }) => (descending ? "DESC" : "ASC"));
  const sql = findObject(objects, name)?.sql;
  const { items, tail } = splitList(tokenize(sql ?? ""));
  const expressions = terms.flatMap(({ column, collation }, at) => {
    if (column !== null) return [];
    const tokens = items[at]!;
    const ordered = /^(asc|desc)$/.test(tokens.at(-1)!.text);
    return { sql: textOf(sql!, ordered ? tokens.slice(0, -1) : tokens), collation };
  });
  return {
    name,
    columns: named.map(({ column }) => column!),
    unique,
    orders: orders.includes("DESC") ? orders : undefined,
    where: (sql && textOf(sql, tail.slice(1))) || undefined,
    sql,
    isKey,
    plain: named.length === terms.length && !collations.some(Boolean),
    collations,
    expressions,
  };
}

export interface LiveFts extends FtsTableSchema {
  /** Options that an entity cannot declare, as they were written. */
  readonly otherOptions: readonly string[];
}

/** Gives `undefined` unless it is an FTS5 table. */
export function readFts(objects: readonly LiveObject[], name: string): LiveFts | undefined {
  const object = findObject(objects, name);
  if (!object || !isVirtual(object)) return undefined;
  const { head, items } = splitList(tokenize(object.sql));
  if (!sameName(unquote(head.at(-1)!.raw), "fts5")) return undefined;
  const options = items.filter((item) => wordAt(item, 1) === "=");
  const values = (option: string): string[] =>
    options.filter((item) => wordAt(item, 0) === option).map((item) => unquote(item[2]?.raw ?? ""));
  const prefix = values("PREFIX").join(" ").match(/\d+/g)?.map(Number);
  return {
    name: object.name,
    columns: items
      .filter((item) => !options.includes(item))
      .map((item) => ({ name: unquote(item[0]!.raw), indexed: item.length === 1 })),
    content: values("CONTENT")[0],
    tokenizer: values("TOKENIZE")[0],
    prefix,
    otherOptions: options
      .filter((item) => !/^(CONTENT|TOKENIZE|PREFIX)$/.test(wordAt(item, 0)))
      .map((item) => textOf(object.sql, item)),
  };
}

/** The SELECT of a CREATE VIEW statement. */
export function selectOf({ sql }: LiveObject): string {
  const tokens = tokenize(sql);
  return textOf(sql, tokens.slice(tokens.findIndex((_, at) => wordAt(tokens, at) === "AS") + 1));
}

/** The names of a query's result columns. The join makes one row, without which some drivers give no names. */
export function* columnsOfQuery(select: string): Steps<string[]> {
  const [row] = yield* read(`SELECT q.* FROM (SELECT 1) LEFT JOIN (SELECT * FROM (${select}\n) LIMIT 0) q`);
  return Object.keys(row ?? {});
}
