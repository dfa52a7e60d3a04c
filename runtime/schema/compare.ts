import { sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { createFtsTableSql } from "./fts-ddl.js";
import type { LiveIndex, LiveTable } from "./introspect.js";
import type { ColumnSchema, ForeignKeyAction, ForeignKeySchema, FtsTableSchema, IndexSchema } from "./schema.js";

export function sameNames(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((name, at) => sameName(name, right[at]!));
}

export const hasName = (names: readonly string[], wanted: string): boolean =>
  names.some((name) => sameName(name, wanted));

/** Whether two indices do the same, whatever their names. */
export function sameIndex(left: IndexSchema | LiveIndex, right: IndexSchema): boolean {
  return (
    (!("plain" in left) || left.plain) &&
    left.unique === right.unique &&
    sameNames(left.columns, right.columns) &&
    left.columns.every((_, at) => (left.orders?.[at] ?? "ASC") === (right.orders?.[at] ?? "ASC")) &&
    sameSql(left.where, right.where)
  );
}

/** Whether two foreign keys link the same columns, whatever their actions. */
export function sameLink(left: ForeignKeySchema, right: ForeignKeySchema): boolean {
  return (
    sameName(left.references, right.references) &&
    sameNames(left.columns, right.columns) &&
    sameNames(left.parentColumns, right.parentColumns)
  );
}

export function sameActions(left: ForeignKeySchema, right: ForeignKeySchema): boolean {
  return left.onDelete === right.onDelete && left.onUpdate === right.onUpdate && left.deferred === right.deferred;
}

/** What an action does to rows: RESTRICT only refuses sooner. */
export const outcomeOf = (action: ForeignKeyAction = "NO ACTION"): ForeignKeyAction =>
  action === "RESTRICT" ? "NO ACTION" : action;

export const sameCollation = (left = "BINARY", right = "BINARY"): boolean => sameName(left, right);
export const sameDefault = (left = "NULL", right = "NULL"): boolean => sameSql(left, right);
export const hasDefault = (column: ColumnSchema): boolean => !sameDefault(column.defaultValue);

/** ANY, in a strict table, serves for NUMERIC too. */
export function sameAffinity(table: LiveTable, live: ColumnSchema, declared: ColumnSchema): boolean {
  return live.type === declared.type || (table.strict && live.type === "BLOB" && declared.type === "NUMERIC");
}

export function sameFts(left: FtsTableSchema, right: FtsTableSchema): boolean {
  return sameSql(createFtsTableSql(left, ""), createFtsTableSql(right, ""));
}
