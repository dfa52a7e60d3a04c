// Tables as relations.

import { findNamed, foldCase, sameName } from "../../../runtime/sql-text/identifier.js";
import type { ColumnSchema, FtsTableSchema, TableSchema } from "../../../runtime/schema/schema.js";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import type { CatalogOptions, Nullability } from "../analysis.js";
import type { Engine } from "../engine.js";
import { relationColumn, type Relation, type RelationColumn } from "../infer/relation.js";
import {
  computed,
  describeColumn,
  INTEGER,
  NEVER,
  possible,
  REAL,
  TEXT,
  toRef,
  UNKNOWN,
  UNKNOWN_VALUE,
  type Origin,
  type Value,
} from "../infer/value.js";

const HIDDEN = { hidden: true };
// No name has this key, so only the position in `rowid` leads to it.
const ROWID = relationColumn("rowid", { ...computed(INTEGER, NEVER), affinity: "INTEGER" }, { ...HIDDEN, key: "\0" });

/** A column that `rowid`, `oid` and `_rowid_` name, unless a declared column has that name. */
function withRowid(columns: readonly RelationColumn[]): Pick<Relation, "columns" | "rowid"> {
  return { columns: [...columns, ROWID], rowid: columns.length };
}

function storedValue(
  origin: Origin,
  isRequired: boolean | undefined,
  column: Pick<ColumnSchema, "type" | "collate">,
  options: CatalogOptions,
): Value {
  const nullability: Nullability =
    isRequired === undefined ? UNKNOWN : isRequired ? NEVER : possible(nullReasons.column(describeColumn(origin)));
  const ref = toRef(origin);
  const meaning = options.meaningOf?.(ref);
  const isUntyped = meaning?.kind === "number" && !meaning.whole && column.type !== "REAL";
  return {
    ...computed(options.classesOf(ref), nullability),
    origins: [origin],
    computed: false,
    meaning,
    affinity: column.type,
    isCollated: column.collate !== undefined && column.collate !== "BINARY",
    untypedNumber: isUntyped ? ref : undefined,
  };
}

/** The column that is another name for the rowid. */
function rowidColumn({ columns, primaryKey, withoutRowId }: TableSchema): ColumnSchema | undefined {
  const key = primaryKey.length === 1 && !withoutRowId ? findNamed(columns, primaryKey[0]!) : undefined;
  return key?.type === "INTEGER" ? key : undefined;
}

export function tableColumn(table: TableSchema, schema: ColumnSchema, options: CatalogOptions): RelationColumn {
  const { name, primaryKey, withoutRowId, strict } = table;
  const isKey =
    primaryKey.some((part) => sameName(part, schema.name)) && (withoutRowId || strict || schema === rowidColumn(table));
  const origin = { table: name, column: schema.name, storedAs: schema.storedAs };
  return relationColumn(schema.name, storedValue(origin, schema.notNull || isKey, schema, options), { schema });
}

export function tableRelation(table: TableSchema, options: CatalogOptions): Relation {
  const { name, withoutRowId } = table;
  const rowid = rowidColumn(table);
  const columns = table.columns.map((schema) => tableColumn(table, schema, options));
  const shape = withoutRowId
    ? { columns }
    : rowid
      ? { columns, rowid: table.columns.indexOf(rowid) }
      : withRowid(columns);
  return { name, table, reads: [name], ...shape };
}

/** Its declared columns are followed by one with the table's own name, and by `rank`. */
export function fullTextRelation(fullText: FtsTableSchema, options: CatalogOptions): Relation {
  const { name } = fullText;
  const content = findNamed(options.schema.tables, fullText.content ?? "");
  const columns = fullText.columns.map((column) => {
    const origin = { table: name, column: column.name, storedAs: column.storedAs };
    const isRequired = options.isRequired?.(toRef(origin)) ?? findNamed(content?.columns ?? [], column.name)?.notNull;
    return relationColumn(column.name, storedValue(origin, isRequired, { type: "BLOB" }, options));
  });
  const itself = relationColumn(name, computed(undefined, UNKNOWN), HIDDEN);
  const rank = relationColumn("rank", computed(REAL, possible(nullReasons.rank)), HIDDEN);
  return { name, fullText, reads: content ? [name, content.name] : [name], ...withRowid([...columns, itself, rank]) };
}

function jsonColumn(table: string, column: string): Value {
  const sometimes = possible(nullReasons.jsonColumn(`${table}.${column}`));
  if (column === "type" || column === "fullkey" || column === "path") return computed(TEXT, NEVER);
  if (column === "id") return computed(INTEGER, NEVER);
  if (column === "parent") return computed(INTEGER, sometimes);
  // Whether a key or a value is NULL depends on the shape of the document, which its author knows.
  return computed(undefined, column === "atom" ? sometimes : UNKNOWN);
}

/** A table that SQLite has by itself, such as `sqlite_sequence`, `json_each` or `pragma_table_info`. */
export function builtInRelation(name: string, engine: Engine): Relation | undefined {
  const key = foldCase(name);
  const columns = engine.rows("SELECT name, hidden FROM pragma_table_xinfo(?)", [name]).map((row) => {
    const column = String(row["name"]);
    const value = /^jsonb?_(each|tree)$/.test(key) ? jsonColumn(key, column) : UNKNOWN_VALUE;
    return relationColumn(column, value, { hidden: row["hidden"] === 1 });
  });
  return columns.length > 0 ? { name: key, isBuiltIn: true, ...withRowid(columns) } : undefined;
}
