import { findNamed, quote, sameName } from "./identifier.js";
import type { Affinity, ColumnSchema, ForeignKeySchema, FtsTableSchema, IndexSchema, TableSchema } from "./schema.js";
import { tokenize, unquote } from "./sql-text.js";
import { read, type Steps } from "./steps.js";
import { clauseOf, parseTable, splitList, textOf, wordAt, type TableDefinition } from "./table-definition.js";

/** A row of `sqlite_master`. */
export interface LiveObject {
  readonly type: "table" | "index" | "view" | "trigger";
  readonly name: string;
  readonly tableName: string;
  readonly sql: string;
}

export interface LiveIndex extends IndexSchema {
  /** Absent for the index behind a key or a UNIQUE constraint. */
  readonly sql?: string;
  readonly isKey: boolean;
  /** Whether an entity could declare it: it has no expressions and no collations of its own. */
  readonly plain: boolean;
  readonly collations: readonly (string | undefined)[];
}

/** A table as the file has it. */
export interface LiveTable extends TableSchema {
  readonly indices: readonly LiveIndex[];
  readonly definition: TableDefinition;
  readonly keyIsRowid: boolean;
}

/** Everything in the file but SQLite's own objects, in the order of creation. */
export function listObjects(): Steps<LiveObject[]> {
  return read<LiveObject>(
    "SELECT type, name, tbl_name AS tableName, sql FROM sqlite_master " +
      "WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_' ORDER BY rowid",
  );
}

/** Triggers have names of their own; all else shares one set of names. */
export function findObject(objects: readonly LiveObject[], name: string): LiveObject | undefined {
  return objects.find((object) => object.type !== "trigger" && sameName(object.name, name));
}

export const isVirtual = (object: LiveObject): boolean => object.sql.startsWith("CREATE VIRTUAL");
export const isOurs = (name: string): boolean => name.startsWith("ts_room_");

/** SQLite's rules. ANY in a strict table converts nothing, like BLOB. */
export function affinityOf(type: string, strict: boolean): Affinity {
  if (/int/i.test(type)) return "INTEGER";
  if (/char|clob|text/i.test(type)) return "TEXT";
  if (/blob|^$/i.test(type) || (strict && /any/i.test(type))) return "BLOB";
  return /real|floa|doub/i.test(type) ? "REAL" : "NUMERIC";
}

function* primaryKeyOf(table: string): Steps<string[]> {
  const columns = yield* read<{ name: string; pk: number }>(`PRAGMA table_info(${quote(table)})`);
  return columns
    .filter(({ pk }) => pk > 0)
    .sort((left, right) => left.pk - right.pk)
    .map(({ name }) => name);
}

/** Gives `undefined` unless it is an ordinary table. */
export function* readTable(objects: readonly LiveObject[], name: string): Steps<LiveTable | undefined> {
  const object = findObject(objects, name);
  if (object?.type !== "table" || isVirtual(object)) return undefined;
  const definition = parseTable(object.sql);
  const { clauses, strict, withoutRowId } = definition;
  const primaryKey = yield* primaryKeyOf(object.name);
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
    const parentColumns = key.parentColumns.length > 0 ? key.parentColumns : yield* primaryKeyOf(key.references);
    foreignKeys.push({ ...key, parentColumns });
  }
  const indices = yield* readIndices(objects, object.name, columns);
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
  return tokenize(key?.sql ?? "").some(({ text }) => /^autoincrement$/i.test(text));
}

function* readIndices(objects: readonly LiveObject[], table: string, columns: readonly ColumnSchema[]) {
  type Term = { name: string | null; desc: number; coll: string; key: number };
  const indices: LiveIndex[] = [];
  const listed = yield* read<{ name: string; unique: number; origin: string }>(`PRAGMA index_list(${quote(table)})`);
  for (const { name, unique, origin } of listed.reverse()) {
    const terms = (yield* read<Term>(`PRAGMA index_xinfo(${quote(name)})`)).filter(({ key }) => key);
    const named = terms.filter((term) => term.name !== null);
    const collations = named.map(({ name, coll }) =>
      sameName(coll, findNamed(columns, name!)?.collate ?? "BINARY") ? undefined : coll,
    );
    const sql = findObject(objects, name)?.sql;
    indices.push({
      name,
      columns: named.map((term) => term.name!),
      unique: unique === 1,
      orders: terms.some(({ desc }) => desc) ? terms.map(({ desc }) => (desc ? "DESC" : "ASC")) : undefined,
      where: (sql && textOf(sql, splitList(tokenize(sql)).tail.slice(1))) || undefined,
      sql,
      isKey: origin === "pk",
      plain: named.length === terms.length && !collations.some(Boolean),
      collations,
    });
  }
  return indices;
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
  if (!sameName(unquote(head.at(-1)!.text), "fts5")) return undefined;
  const options = items.filter((item) => wordAt(item, 1) === "=");
  const values = (option: string): string[] =>
    options.filter((item) => wordAt(item, 0) === option).map((item) => unquote(item[2]?.text ?? ""));
  const prefix = values("PREFIX").join(" ").match(/\d+/g)?.map(Number);
  return {
    name: object.name,
    columns: items
      .filter((item) => !options.includes(item))
      .map((item) => ({ name: unquote(item[0]!.text), indexed: item.length === 1 })),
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
