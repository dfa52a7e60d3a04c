// Pieces of the statements that write entities.

import { quote } from "../sql-text/identifier.js";
import type { SqlValue } from "../types.js";
import type { Binder, ConflictStrategy, Entity } from "./descriptors.js";

/** One value for each column of a binder; `undefined` where the property is absent. */
export type Values = (SqlValue | undefined)[];

/** The most rows that share a statement. */
export const MOST_ROWS = 64;

/** The rows for the next statement: 64, 16, 4 or 1, since few shapes keep the statement cache small. */
export function rowsPerStatement(maxParameters: number, rowsLeft: number, valuesPerRow: number): number {
  let size = MOST_ROWS;
  while (size > 1 && (size > rowsLeft || size * valuesPerRow > maxParameters)) size /= 4;
  return size;
}

/** The parameters of one statement: the given positions of `size` rows. */
export function flatten(rows: readonly Readonly<Values>[], start: number, size: number, positions: readonly number[]) {
  const parameters = Array<SqlValue>(size * positions.length);
  for (let at = start, next = 0; at < start + size; at++) {
    const row = rows[at]!;
    for (let index = 0; index < positions.length; index++) parameters[next++] = row[positions[index]!] ?? null;
  }
  return parameters;
}

export function repeated(text: string, count: number, separator = ", "): string {
  return text + (separator + text).repeat(count - 1);
}

/** `VALUES (?, ?), (?, ?)`. As a table, its columns are `column1`, `column2` and so on. */
export function valuesClause(size: number, width: number, constants: readonly string[] = []): string {
  const row = [...(width > 0 ? [repeated("?", width)] : []), ...constants].join(", ");
  return `VALUES ${repeated(`(${row})`, size)}`;
}

/** A result list whose names suit every driver. */
export function resultList(columns: readonly string[], qualifier = ""): string {
  return columns.map((column, index) => `${qualifier}${quote(column)} AS c${index}`).join(", ");
}

/** An explicit OR ABORT would override the conflict clauses of the statements in triggers. */
export function conflictClause(strategy: ConflictStrategy | undefined): string {
  return !strategy || strategy === "ABORT" ? "" : ` OR ${strategy}`;
}

/** The columns that find a row again. */
export function locatorOf(entity: Entity): readonly string[] {
  return entity.key.length > 0 ? entity.key : ["_rowid_"];
}

export function positionOf(binder: Binder, column: string): number {
  return binder.columns.findIndex(({ name }) => name === column);
}

export function keyPositions(binder: Binder): number[] {
  return binder.entity.key.map((column) => positionOf(binder, column));
}
