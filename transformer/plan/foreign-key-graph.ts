// What the declared foreign keys say about two columns.

import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import type { ColumnRef } from "../sql/analysis.js";
import type { Scope } from "./scope.js";

export const isSameColumn = (left: ColumnRef, right: ColumnRef): boolean =>
  sameName(left.table, right.table) && sameName(left.column, right.column);

/** The columns that a column's own foreign keys refer to. */
export function parentsOf({ database }: Scope, { table, column }: ColumnRef): ColumnRef[] {
  return (findNamed(database.schema.tables, table)?.foreignKeys ?? []).flatMap(
    ({ columns, references, parentColumns }) => {
      const parent = parentColumns[columns.findIndex((name) => sameName(name, column))];
      return parent === undefined ? [] : [{ table: references, column: parent }];
    },
  );
}

/** The column, and all that it refers to through any number of foreign keys. */
export function lineageOf(scope: Scope, column: ColumnRef): ColumnRef[] {
  const lineage = [column];
  for (const child of lineage)
    lineage.push(...parentsOf(scope, child).filter((parent) => !lineage.some((each) => isSameColumn(each, parent))));
  return lineage;
}

export function refersTo(scope: Scope, child: ColumnRef, parent: ColumnRef): boolean {
  return lineageOf(scope, child).some((each) => isSameColumn(each, parent));
}

/** Whether one refers to the other, or both to a third. */
export function holdSameKey(scope: Scope, left: ColumnRef, right: ColumnRef): boolean {
  return lineageOf(scope, left).some((each) => refersTo(scope, right, each));
}
