import { rowHolders, sourceOf, type Obstacle } from "../../runtime/migration/pair-tables.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { hasName } from "../../runtime/schema/compare.js";
import type { Affinity, ColumnSchema, TableSchema } from "../../runtime/schema/schema.js";
import { isEncrypted } from "../../runtime/schema/stored-as.js";
import { findNamed, namesOf } from "../../runtime/sql-text/identifier.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import { nearestName } from "../diagnostics/nearest-name.js";
import type { Problem } from "../diagnostics/problem.js";
import type { AutoMigrationSpec } from "./history.js";

const EXAMPLES: Readonly<Record<Affinity, string>> = {
  INTEGER: "0",
  REAL: "0.0",
  TEXT: "''",
  BLOB: "x''",
  NUMERIC: "0",
};

const likeliest = (name: string, newcomers: readonly string[]): string | undefined =>
  newcomers.length === 1 ? newcomers[0] : nearestName(name, newcomers);

/** A placeholder, wherever a made-up value would break a key or be misread. */
function exampleFor({ foreignKeys }: TableSchema, { name, type, storedAs }: ColumnSchema): string {
  const key = foreignKeys.find(({ columns }) => hasName(columns, name));
  if (key) return `<a key of ${key.references}>`;
  return storedAs ? "<SQL value>" : EXAMPLES[type];
}

/** Turns an obstacle into an error that holds the hint to paste. */
export function explainObstacle(obstacle: Obstacle, step: AutoMigrationSpec, transition: Transition): Problem {
  const { before, after, changes } = transition;
  switch (obstacle.kind) {
    case "vanishedTable": {
      const taken = [obstacle.table, ...changes.map(({ to }) => to)];
      const newcomers = namesOf(rowHolders(after)).filter((name) => !taken.includes(name));
      return messages.vanishedTable(step, obstacle.table, likeliest(obstacle.table, newcomers));
    }
    case "vanishedColumn": {
      const change = changes.find(({ from }) => from === obstacle.table)!;
      const oldColumns: readonly { name: string }[] = findNamed(rowHolders(before), change.from)!.columns;
      const newcomers = namesOf(findNamed(rowHolders(after), change.to)!.columns).filter(
        (name) => !findNamed(oldColumns, sourceOf(change, name) ?? name),
      );
      return messages.vanishedColumn(step, obstacle, likeliest(obstacle.column, newcomers));
    }
    case "required": {
      const table = findNamed(after.tables, obstacle.table)!;
      const column = findNamed(table.columns, obstacle.column)!;
      if (isEncrypted(column)) return messages.encryptionChanged(step, obstacle);
      return messages.missingFill(step, obstacle, exampleFor(table, column));
    }
    case "storedForm":
      return messages.storedFormChanged(obstacle);
    case "encryption":
      return messages.encryptionChanged(step, obstacle);
  }
}
