import { hasDefault, hasName } from "../schema/compare.js";
import type { AnyColumn, ColumnSchema, FtsTableSchema, Schema, TableSchema } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { findNamed, quote, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { mentions } from "../sql-text/tokens.js";
import type { Hints, Pairs, TableChange, Transition } from "./plan.js";

/** Why a transition cannot be made as it stands. Vanished things have their old names, the others their new ones. */
export type Obstacle =
  | { readonly kind: "vanishedTable"; readonly table: string }
  | { readonly kind: "vanishedColumn"; readonly table: string; readonly column: string }
  | { readonly kind: "required"; readonly table: string; readonly column: string; readonly source?: string }
  | {
      readonly kind: "storedForm" | "encryption";
      readonly table: string;
      readonly column: string;
      readonly source?: string;
      readonly before?: string;
      readonly after?: string;
    };

export type RowHolder = TableSchema | FtsTableSchema;

/** The tables whose rows exist nowhere else. Views and full-text indices with a content table can be made again. */
export function rowHolders(schema: Schema): RowHolder[] {
  return [...schema.tables, ...schema.ftsTables.filter(({ content }) => content === undefined)];
}

export function valueFor<Value>(pairs: readonly (readonly [string, Value])[], name: string): Value | undefined {
  return pairs.find(([key]) => sameName(key, name))?.[1];
}

export function hintFor<Value>(hints: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined {
  return valueFor(Object.entries(hints ?? {}), name);
}

/** The old name of the column that ends up under a new one, if it is not a new column. */
export function sourceOf({ renames, deleted }: TableChange, column: string): string | undefined {
  const renamed = renames.find(([, to]) => sameName(to, column));
  if (renamed) return renamed[0];
  return valueFor(renames, column) === undefined && !hasName(deleted, column) ? column : undefined;
}

/** Finds for each table and column what becomes of it, and what stands in the way. */
export function pairTables(before: Schema, after: Schema, hints: Hints): Transition & { obstacles: Obstacle[] } {
  const changes: TableChange[] = [];
  const deleted: string[] = [];
  const obstacles: Obstacle[] = [];
  for (const old of rowHolders(before)) {
    const next = findNamed(rowHolders(after), hintFor(hints.renameTables, old.name) ?? old.name);
    if (hasName(hints.deleteTables ?? [], old.name)) deleted.push(old.name);
    else if (!next || "indices" in old !== "indices" in next)
      obstacles.push({ kind: "vanishedTable", table: old.name });
    else {
      const change = changeOf(old, next, hints);
      changes.push(change);
      obstacles.push(...columnObstacles(old, next, change));
    }
  }
  return { before, after, changes, deleted, obstacles };
}

function changeOf(old: RowHolder, next: RowHolder, hints: Hints): TableChange {
  const deleted = hintFor(hints.deleteColumns, old.name) ?? [];
  const renames: Pairs = old.columns.flatMap(({ name }) => {
    const target = findNamed<AnyColumn>(next.columns, hintFor(hintFor(hints.renameColumns, old.name), name) ?? name);
    return target && target.name !== name && !hasName(deleted, name) ? [[name, target.name] as const] : [];
  });
  return {
    from: old.name,
    to: next.name,
    renames,
    deleted,
    fill: Object.entries(hintFor(hints.fill, next.name) ?? {}),
  };
}

function* columnObstacles(old: RowHolder, next: RowHolder, change: TableChange): Generator<Obstacle> {
  const oldColumns: readonly AnyColumn[] = old.columns;
  const columns: readonly AnyColumn[] = next.columns;
  for (const { name, generated } of oldColumns) {
    if (hasName(change.deleted, name)) continue;
    const target = findNamed(columns, valueFor(change.renames, name) ?? name);
    // Stored values would be lost as surely if the column came to be computed.
    if (!target || (target.generated && !generated)) yield { kind: "vanishedColumn", table: old.name, column: name };
  }
  for (const column of columns) {
    if (column.generated) continue;
    const sourceName = sourceOf(change, column.name);
    const source = sourceName === undefined ? undefined : findNamed(oldColumns, sourceName);
    const fill = valueFor(change.fill, column.name);
    const place = { table: next.name, column: column.name, source: source?.name };
    const forms = { ...place, before: source?.storedAs, after: column.storedAs };
    if (fill !== undefined) {
      if (!respectsEncryption(fill, column, oldColumns)) yield { kind: "encryption", ...forms };
    } else if (source && source.storedAs !== column.storedAs) {
      yield { kind: isEncrypted(source) || isEncrypted(column) ? "encryption" : "storedForm", ...forms };
    } else if (column.notNull && !source?.notNull && !suppliesItself(next as TableSchema, column as ColumnSchema)) {
      yield { kind: "required", ...place };
    }
  }
}

function suppliesItself(table: TableSchema, column: ColumnSchema): boolean {
  if (isEncrypted(column)) return false;
  return hasDefault(column) || (table.autoIncrement && hasName(table.primaryKey, column.name));
}

/** SQL can neither encrypt nor decrypt: it can only drop a secret, or move it to a column of the same form. */
function respectsEncryption(fill: string, column: AnyColumn, oldColumns: readonly AnyColumn[]): boolean {
  const secrets = oldColumns.filter(isEncrypted);
  if (!isEncrypted(column)) return !secrets.some(({ name }) => mentions(fill, name));
  const moved = secrets.find(({ name }) => sameSql(fill, quote(name)));
  return sameSql(fill, "NULL") || moved?.storedAs === column.storedAs;
}
