// Keeps an upgrade from changing what a row means, and from leaving a row that cannot be read.

import type { Steps } from "../catalogue/steps.js";
import type { Schema } from "../schema/schema.js";
import { meaningFromStoredAs } from "../schema/stored-as.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import { countRows, type RowFilter } from "./count-rows.js";
import { listHarms, misreadRows, readableAs, unreadableRows, type Harm, type PlacedColumn } from "./harmed-rows.js";
import { traceLineage, type Lineage, type Reinterpretation } from "./lineage.js";
import { changeOfMeaning, type HarmfulChange } from "./meaning-change.js";
import { rowHolders } from "./pair-tables.js";
import { refusal } from "./refusal.js";
import type { UpgradeStep } from "./upgrade-steps.js";

export interface MeaningChecks {
  /** Refuses an automatic step that would leave values as they are, to be read as something else. */
  beforeStep(step: UpgradeStep): Steps;
  /** Refuses if more rows are unreadable than were at the start. */
  atEnd(): Steps;
}

export interface UpgradeOutline {
  readonly recorded: Schema | undefined;
  readonly declared: Schema;
  readonly steps: readonly UpgradeStep[];
  readonly hasOnUpgrade: boolean;
}

/** Rows that must not be there at the end. */
interface FinalCheck extends Omit<Harm, "rows"> {
  readonly filter: RowFilter;
  /** As many rows are excused as were unreadable in these columns at the start. */
  readonly excusedBy: readonly PlacedColumn[];
}

/** Call it before the first step, since it counts the rows that are unreadable already. */
export function* prepareMeaningChecks(outline: UpgradeOutline): Steps<MeaningChecks> {
  const { recorded, declared, steps, hasOnUpgrade } = outline;
  const lineage = traceLineage(recorded, declared, steps);
  // `onUpgrade` may yet convert what the last step leaves, and for some changes the values show whether it has.
  const canWait = (step: UpgradeStep, { change }: Reinterpretation): boolean =>
    hasOnUpgrade && step === steps.at(-1) && !!change.showsInValue;
  const postponed = [...lineage.reinterpretations].flatMap(([step, all]) => all.filter((each) => canWait(step, each)));
  const checks: FinalCheck[] = [
    ...postponed.map(({ after: place, change }) => {
      return { place, change, effect: "would be misread" as const, filter: misreadRows(place, change), excusedBy: [] };
    }),
    ...readabilityChecks(outline, lineage),
  ];
  const excusing = [...new Set(checks.flatMap(({ excusedBy }) => excusedBy))];
  const counts = yield* countRows(excusing.map((place) => unreadableRows(withLeastMeaning(place))));
  const unreadableAtStart = new Map(excusing.map((place, at) => [place, counts[at]!]));

  return {
    *beforeStep(step) {
      const due = (lineage.reinterpretations.get(step) ?? []).filter((each) => !canWait(step, each));
      const rows = yield* countRows(due.map(({ before, change }) => readableAs(before, misreadRows(before, change))));
      assertUnharmed(
        due.map(({ after, change }, at) => ({ place: after, change, effect: "would be misread", rows: rows[at]! })),
      );
    },
    *atEnd() {
      const rows = yield* countRows(checks.map(({ filter }) => filter));
      const excused = ({ excusedBy }: FinalCheck): number =>
        excusedBy.reduce((sum, place) => sum + unreadableAtStart.get(place)!, 0);
      assertUnharmed(checks.map((check, at) => ({ ...check, rows: rows[at]! - excused(check) })));
    },
  };
}

function assertUnharmed(candidates: readonly Harm[]): void {
  const worst = new Map<object, Harm>();
  for (const harm of candidates) {
    if (harm.rows > (worst.get(harm.place.column)?.rows ?? 0)) worst.set(harm.place.column, harm);
  }
  if (worst.size > 0) throw refusal(`It would ruin rows:${listHarms([...worst.values()])}\n`);
}

/** Where no meaning is recorded, the stored form still tells of some values that they were unreadable. */
function withLeastMeaning({ table, column }: PlacedColumn): PlacedColumn {
  if (column.meaning) return { table, column };
  const meaning = meaningFromStoredAs(column);
  return { table, column: meaning && meaning.kind !== "choice" ? { ...column, meaning } : column };
}

/** For each column whose meaning or values the upgrade may change. */
function* readabilityChecks(outline: UpgradeOutline, { sources, tables }: Lineage): Generator<FinalCheck> {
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
    const { origin, inputs = [], filled = false } = lineageOf(place) ?? {};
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
      yield { ...check, filter, excusedBy: runsUsersCode && !origin ? [...inputs, ...mayHaveBeen(place)] : inputs };
    }
  }

  /** A fill of one part of an embedded object may make the object appear where its other parts are NULL. */
  function hasFilledPart({ table }: PlacedColumn, { columns }: RowFilter): boolean {
    return columns.some((name) => lineageOf({ table, column: { name } })?.filled);
  }
}
