// Chooses the columns that an upgrade must look at before it commits.

import type { AnyColumn, Schema } from "../schema/schema.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import type { RowFilter } from "./count-rows.js";
import { readableAs, unreadableRows, type Harm, type PlacedColumn } from "./harmed-rows.js";
import type { Lineage } from "./lineage.js";
import { changeOfMeaning, type HarmfulChange } from "./meaning-change.js";
import { rowHolders } from "./pair-tables.js";
import type { UpgradeStep } from "./upgrade-steps.js";

export interface UpgradeOutline {
  readonly recorded: Schema | undefined;
  readonly declared: Schema;
  readonly steps: readonly UpgradeStep[];
  readonly hasOnUpgrade: boolean;
}

/** Rows that must not be there at the end. */
export interface FinalCheck extends Omit<Harm, "rows"> {
  readonly filter: RowFilter;
  /** As many rows are excused as were unreadable in these columns at the start. */
  readonly excusedBy: readonly PlacedColumn[];
  /** It is needed only if hand-written SQL writes to the table. */
  readonly onlyIfWritten?: boolean;
}

/** A column with no recorded meaning is believed to have had the declared one, if it is stored in the same way. */
function asDeclared({ table, column }: PlacedColumn, { meaning, type, storedAs }: AnyColumn): PlacedColumn | undefined {
  if (column.meaning || !meaning || column.type !== type || column.storedAs !== storedAs) return undefined;
  return { table, column: { ...column, meaning } };
}

/** For each column whose meaning or values the upgrade may change. */
export function* readabilityChecks(outline: UpgradeOutline, { sources, tables }: Lineage): Generator<FinalCheck> {
  const runsUsersCode = outline.hasOnUpgrade || outline.steps.some(({ kind }) => kind !== "automatic");
  const recordsMeanings = sources.some(({ column }) => column.meaning);
  const holders = rowHolders(outline.declared);
  const lineageOf = ({ table, column }: PlacedColumn) =>
    findNamed(findNamed(tables, table.name)?.columns ?? [], column.name);
  const places = holders.flatMap((table) => table.columns.map((column): PlacedColumn => ({ table, column })));
  const continued = new Set(places.map((place) => lineageOf(place)?.origin));
  const vanished = sources.filter((source) => !continued.has(source));
  const continuedTables = new Set(holders.map(({ name }) => findNamed(tables, name)?.origin));
  /** Hand-written code may have renamed any column that is gone, or any table. */
  const mayHaveBeen = ({ table }: PlacedColumn): PlacedColumn[] => {
    const origin = findNamed(tables, table.name)?.origin;
    return vanished.filter((old) => (origin ? sameName(old.table.name, origin) : !continuedTables.has(old.table.name)));
  };

  for (const place of places) {
    const { column } = place;
    const { origin, inputs = [], filled = false, rewritten } = lineageOf(place) ?? {};
    if (!column.meaning || !(filled || (origin ? origin.column.meaning : recordsMeanings))) continue;
    const meant = origin && changeOfMeaning(origin.column, column);
    const change: HarmfulChange | undefined = meant?.kind === "harmless" || filled ? undefined : meant;
    const filter = unreadableRows(place);
    const check = { place, change, effect: "could not be read as declared" as const };
    const old = origin && unreadableRows(origin);
    const keepsValues =
      origin && !filled && origin.column.type === column.type && origin.column.generated === column.generated;
    const isRegrouped = filter.columns.slice(1).join() !== (old?.columns.slice(1).join() ?? "");
    // Asked of each row, this is exact, where a difference of two counts is not.
    const isExact = keepsValues && !isRegrouped;
    if (change && isExact) {
      const renamed = { ...origin.column, name: column.name };
      yield { ...check, filter: readableAs({ table: place.table, column: renamed }, filter), excusedBy: [] };
    }
    const isNewAndRequired = !origin && column.required;
    const mayDiffer =
      filled || isRegrouped || isNewAndRequired || (origin && !keepsValues) || hasFilledPart(place, filter);
    if (runsUsersCode || mayDiffer) {
      const believed = filled && !rewritten && origin && asDeclared(origin, column);
      const excusedBy = believed ? [believed] : runsUsersCode && !origin ? [...inputs, ...mayHaveBeen(place)] : inputs;
      const staysPut = origin?.table.name === place.table.name && origin.column.name === column.name;
      yield { ...check, filter, excusedBy, onlyIfWritten: staysPut && !mayDiffer };
    }
  }

  /** A fill of one part of an embedded object may make the object appear where its other parts are NULL. */
  function hasFilledPart({ table }: PlacedColumn, { columns }: RowFilter): boolean {
    return columns.some((name) => lineageOf({ table, column: { name } })?.filled);
  }
}
