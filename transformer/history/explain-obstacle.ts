import { rowHolders, sourceOf, type Obstacle } from "../../runtime/migration/pair-tables.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { isEncrypted } from "../../runtime/schema/stored-as.js";
import { findNamed, namesOf } from "../../runtime/sql-text/identifier.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import { nearestName } from "../diagnostics/nearest-name.js";
import type { Problem } from "../diagnostics/problem.js";
import { likelyConversionOf } from "./convert-column.js";
import type { AutoMigrationSpec } from "./history.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";
import { suggestFill } from "./suggest-fill.js";

const likeliest = (name: string, newcomers: readonly string[]): string | undefined =>
  newcomers.length === 1 ? newcomers[0] : nearestName(name, newcomers);

function pairAt(transition: Transition, place: { readonly table: string; readonly column: string }): PairedColumn {
  return pairedColumns(transition).find(
    ({ table, column }) => table.name === place.table && column.name === place.column,
  )!;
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
      const pair = pairAt(transition, obstacle);
      if (isEncrypted(pair.column)) return messages.encryptionChanged(step, obstacle, { mayBeNull: false });
      return messages.missingFill(step, obstacle, suggestFill(pair, transition));
    }
    case "storedForm": {
      const { source, column } = pairAt(transition, obstacle);
      return messages.storedFormChanged(obstacle, likelyConversionOf(source!, column));
    }
    case "encryption":
      return messages.encryptionChanged(step, obstacle, { mayBeNull: !pairAt(transition, obstacle).column.notNull });
  }
}
