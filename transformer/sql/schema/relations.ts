// Tables as relations.

import { findNamed, foldCase, sameName } from "../../../runtime/schema/identifier.js";
import type { FtsTableSchema, TableSchema } from "../../../runtime/schema/schema.js";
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
const ROWID = relationColumn("rowid", computed(INTEGER, NEVER), { ...HIDDEN, key: "\0" });

/** A column that `rowid`, `oid` and `_rowid_` name, unless a declared column has that name. */
function withRowid(columns: readonly RelationColumn[]): Pick<Relation, "columns" | "rowid"> {
  return { columns: [...columns, ROWID], rowid: columns.length };
}

function storedValue(origin: Origin, isRequired: boolean | undefined, { classesOf }: CatalogOptions): Value {
  const nullability: Nullability =
    isRequired === undefined ? UNKNOWN : isRequired ? NEVER : possible(nullReasons.column(describeColumn(origin)));
  return { ...computed(classesOf(toRef(origin)), nullability), origins: [origin], computed: false };
}

export function tableRelation(table: TableSchema, options: CatalogOptions): Relation {
  const { name, primaryKey, withoutRowId } = table;
  const key = primaryKey.length === 1 && !withoutRowId ? findNamed(table.columns, primaryKey[0]!) : undefined;
  const rowid = key?.type === "INTEGER" ? key : undefined;
  const columns = table.columns.map((schema) => {
    const isKey =
      schema === rowid || ((withoutRowId || table.strict) && primaryKey.some((part) => sameName(part, schema.name)));
    const value = storedValue(
      { table: name, column: schema.name, storedAs: schema.storedAs },
      schema.notNull || isKey,
      options,
    );
    return relationColumn(schema.name, value, { schema });
  });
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
    return relationColumn(column.name, storedValue(origin, isRequired, options));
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
