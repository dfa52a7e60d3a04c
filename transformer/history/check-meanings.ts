// Finds the columns whose values stay as they are stored while their meaning changes.

import { changeOfMeaning, type HarmfulChange } from "../../runtime/migration/meaning-change.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { sameDefault } from "../../runtime/schema/compare.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";

export interface ChangedColumn extends HarmfulChange {
  readonly table: string;
  readonly column: string;
}

/** The changes that may harm a row, and that no `fill` deals with. */
export function harmfulChanges(transition: Transition): ChangedColumn[] {
  const pairs = pairedColumns(transition);
  return pairs.flatMap((pair) => {
    const { table, column, source, fill } = pair;
    if (fill !== undefined) return [];
    const change = source ? changeOfMeaning(source, column) : newRequiredPart(pair, pairs);
    return change && change.kind !== "harmless" ? [{ ...change, table: table.name, column: column.name }] : [];
  });
}

/** An embedded object that old rows may hold gains a part that they lack. */
function newRequiredPart({ table, column }: PairedColumn, pairs: readonly PairedColumn[]): HarmfulChange | undefined {
  if (!column.partOf?.required || !sameDefault(column.defaultValue)) return undefined;
  const { object } = column.partOf;
  const mayBeStored = pairs.some(
    (other) => other.table === table && other.source && `${other.column.partOf?.object}.`.startsWith(`${object}.`),
  );
  return mayBeStored ? { kind: "dependsOnRows", reason: `is a new required part of ${object}` } : undefined;
}
