import { foldCase } from "../../../runtime/sql-text/identifier.js";
import type { ColumnSchema, FtsTableSchema, TableSchema } from "../../../runtime/schema/schema.js";
import type { ColumnFilter } from "../analysis.js";
import type { Value } from "./value.js";

export interface RelationColumn {
  readonly name: string;
  /** The name as SQLite compares it. */
  readonly key: string;
  readonly value: Value;
  /** Left out of `*`. */
  readonly hidden?: boolean;
  readonly schema?: ColumnSchema;
  /** The table column that a subquery or view simply shows here. */
  readonly shows?: Omit<ColumnFilter, "kind">;
}

/** Anything that has rows: a table, a view, a CTE, a subquery or a table-valued function. */
export interface Relation {
  /** As it is declared. */
  readonly name?: string;
  readonly columns: readonly RelationColumn[];
  /** The position of the column that `rowid` names. */
  readonly rowid?: number;
  /** Its columns are not known, because of an error that is reported elsewhere. */
  readonly faulty?: boolean;
  /** It has at least one row, whatever the data. */
  readonly hasRow?: boolean;
  /** The positions of the columns that are not NULL wherever the given one is not. */
  readonly impliedBy?: (column: number) => readonly number[];
  readonly table?: TableSchema;
  readonly fullText?: FtsTableSchema;
  readonly isView?: boolean;
  readonly isBuiltIn?: boolean;
  /** The tables behind it. */
  readonly reads?: readonly string[];
  readonly filters?: readonly ColumnFilter[];
  /** What each use of it counts toward the limits. */
  readonly cost?: Cost;
  readonly hasOuterJoin?: boolean;
}

export interface Cost {
  readonly terms: number;
  readonly depth: number;
}

export const FAULTY: Relation = { columns: [], faulty: true };

export function relationColumn(name: string, value: Value, more?: Partial<RelationColumn>): RelationColumn {
  return { name, key: foldCase(name), value, ...more };
}

export const visibleColumns = (relation: Relation): RelationColumn[] =>
  relation.columns.filter(({ hidden }) => !hidden);

const ROWID_NAMES = new Set(["rowid", "oid", "_rowid_"]);
export const isRowidName = (key: string): boolean => ROWID_NAMES.has(key);

/** The position of a column, by its name in lower case. */
export function columnIndex(relation: Relation, key: string): number | undefined {
  const index = relation.columns.findIndex((column) => column.key === key);
  return index >= 0 ? index : isRowidName(key) ? relation.rowid : undefined;
}
