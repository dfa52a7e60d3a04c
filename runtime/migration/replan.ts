// An automatic step is planned from an exported schema. A file may be ahead of that: in development, or because another
// tool has made some of the step's changes already.

import { findObject, listObjects } from "../catalogue/objects.js";
import type { Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { shortList } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import { findNamed, quote } from "../sql-text/identifier.js";
import { columnNamesOf } from "./outside-changes.js";
import { pairTables, rowHolders, valueFor } from "./pair-tables.js";
import { fingerprintOf, type Hints, type Plan, type TableChange } from "./plan.js";
import { refusal } from "./refusal.js";
import { objectNames, partOf } from "./schema-part.js";

/** The recorded schema, with those of the plan's renames and deletions that the file has undergone already. */
export function* withChangesMade(recorded: Schema, { changes }: Plan): Steps<Schema> {
  const objects = yield* listObjects();
  const tables = recorded.tables.map((table) => {
    const change = changes.find(({ from }) => hasName([from], table.name));
    const live = change && (findObject(objects, change.from) ?? findObject(objects, change.to));
    if (!live) return table;
    const present = columnNamesOf(objects, live) ?? [];
    const columns = table.columns.flatMap((column) => {
      if (hasName(present, column.name)) return [column];
      const name = valueFor(change.renames, column.name);
      if (name !== undefined && hasName(present, name)) return [{ ...column, name }];
      return hasName(change.deleted, column.name) ? [] : [column];
    });
    return { ...table, name: hasName([live.name], table.name) ? table.name : change.to, columns };
  });
  return { ...recorded, tables };
}

/** The same step, starting from `actual`. It refuses to lose or misread what the plan did not know of. */
export function replan(plan: Plan, actual: Schema): Plan {
  const before = partOf(actual, [...objectNames(plan.before), ...objectNames(plan.after)]);
  const { obstacles, ...transition } = pairTables(before, plan.after, hintsFor(plan, before));
  // Whether a required column can be had depends on the rows, and SQLite objects if not.
  const losses = obstacles.filter(({ kind }) => kind !== "required");
  if (losses.length > 0) {
    const names = losses.map((loss) =>
      "column" in loss ? `column ${loss.table}.${loss.column}` : `table ${loss.table}`,
    );
    throw refusal(
      "The file was changed without a new version, and the automatic step from its version would lose or misread:" +
        `${shortList(names)}\nAdd a hand-written migration from that version, or delete a file left over from development.`,
    );
  }
  return { ...plan, ...transition, startsFrom: fingerprintOf(actual) };
}

/** The plan's hints, as far as they still have something to apply to. */
function hintsFor(plan: Plan, before: Schema): Hints {
  const pending = plan.changes.flatMap((change): TableChange[] => {
    const table = findNamed(rowHolders(before), change.from) ?? findNamed(rowHolders(before), change.to);
    if (!table) return [];
    const has = (column: string): boolean => table.columns.some(({ name }) => hasName([name], column));
    const planned: readonly { name: string }[] = findNamed(rowHolders(plan.before), change.from)?.columns ?? [];
    return [
      {
        from: table.name,
        to: change.to,
        renames: change.renames.filter(([from]) => has(from)),
        deleted: change.deleted.filter(has),
        // A column that the step adds, and that the file has already, keeps its values.
        fill: change.fill.map(([column, sql]) => {
          const keepsValues = has(column) && !findNamed(planned, column);
          return [column, keepsValues ? `coalesce(${quote(column)}, (${sql}\n))` : sql];
        }),
      },
    ];
  });
  const byTable = <Hint>(key: "from" | "to", hintOf: (change: TableChange) => Hint): Record<string, Hint> =>
    Object.fromEntries(pending.map((change) => [change[key], hintOf(change)]));
  return {
    deleteTables: plan.deleted,
    renameTables: byTable("from", ({ to }) => to),
    renameColumns: byTable("from", ({ renames }) => Object.fromEntries(renames)),
    deleteColumns: byTable("from", ({ deleted }) => deleted),
    fill: byTable("to", ({ fill }) => Object.fromEntries(fill)),
  };
}
