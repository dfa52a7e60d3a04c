import type { AnyColumn } from "../../runtime/migration/meaning-change.js";
import { rowHolders, sourceOf, valueFor, type RowHolder } from "../../runtime/migration/pair-tables.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";

/** A column of the new version, and where its values come from. */
export interface PairedColumn {
  readonly oldTable: RowHolder;
  readonly table: RowHolder;
  readonly column: AnyColumn;
  /** Absent for a new column. */
  readonly source: AnyColumn | undefined;
  readonly fill: string | undefined;
}

/** The stored columns of the tables whose rows a transition carries over. */
export function pairedColumns({ before, after, changes }: Transition): PairedColumn[] {
  return changes.flatMap((change) => {
    const oldTable = findNamed(rowHolders(before), change.from)!;
    const table = findNamed(rowHolders(after), change.to)!;
    const columns: readonly AnyColumn[] = table.columns;
    return columns
      .filter(({ generated }) => generated === undefined)
      .map((column) => {
        const oldName = sourceOf(change, column.name);
        const source = oldName === undefined ? undefined : findNamed<AnyColumn>(oldTable.columns, oldName);
        return { oldTable, table, column, source, fill: valueFor(change.fill, column.name) };
      });
  });
}
