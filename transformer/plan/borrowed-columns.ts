import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { holdSameKey } from "./foreign-key-graph.js";
import type { RowPlanner } from "./row-planner.js";

/** Reports an entity that is built from the columns of another entity of the same row, as in `SELECT b.*` for both. */
export function checkBorrowedColumns({ scope, source, entityReads }: RowPlanner): void {
  const reported = new Set<object>();
  for (const { entity, property, index, reporter } of entityReads) {
    const column = source.columns[index]!;
    const { origin } = column;
    const owner = origin && scope.table(origin.table);
    if (!owner || owner === entity || entity.kind !== "table" || reported.has(entity)) continue;
    const own = entity.columns.find((each) => each.property.identity === property.identity);
    if (!own || !entityReads.some((other) => other.index === index && other.entity === owner)) continue;
    if (source.isShared?.(column) || holdSameKey(scope, origin, { table: entity.name, column: own.name })) continue;
    reported.add(entity);
    reporter.report(messages.borrowedColumn(entity.name, own.name, owner.name, origin.column), source.locate(column));
  }
}
