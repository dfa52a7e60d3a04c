import type { RawRow } from "../../connection/driver.js";
import type { SqlValue } from "../../types.js";
import { mayBeRounded, narrowInteger, plainBytes } from "./values.js";

/** What the statements of better-sqlite3 and node:sqlite have in common. Rows are arrays. */
export interface SyncStatement {
  all(...values: unknown[]): unknown[];
  get(...values: unknown[]): unknown;
  iterate(...values: unknown[]): Iterator<unknown>;
  run(...values: unknown[]): { changes: number | bigint; lastInsertRowid: number | bigint };
  columns(): { name: string }[];
}

// Spreading into a native call adds about a twentieth to a short statement, so the commonest counts are spelt out.

export function run(statement: SyncStatement, values: readonly unknown[]): ReturnType<SyncStatement["run"]> {
  if (values.length === 1) return statement.run(values[0]);
  if (values.length === 2) return statement.run(values[0], values[1]);
  return statement.run(...values);
}

export function fetch(statement: SyncStatement, values: readonly unknown[], firstOnly: boolean): SqlValue[][] {
  if (!firstOnly) return statement.all(...values) as SqlValue[][];
  const row = values.length === 1 ? statement.get(values[0]) : statement.get(...values);
  return row ? [row as SqlValue[]] : [];
}

/** Makes the blobs plain. It gives up, with `false`, on a number that may have been rounded. */
export function settle(rows: SqlValue[][]): boolean {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === "number") {
        if (mayBeRounded(value)) return false;
      } else if (typeof value === "object" && value) row[index] = plainBytes(value);
    }
  }
  return true;
}

/** For rows that were read with bigints. */
export function narrowed(rows: SqlValue[][]): RawRow[] {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === "bigint") row[index] = narrowInteger(value);
      else if (typeof value === "object" && value) row[index] = plainBytes(value);
    }
  }
  return rows;
}
