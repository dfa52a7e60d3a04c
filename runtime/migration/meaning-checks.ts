// Keeps an upgrade from changing what a row means, and from leaving a row that cannot be read.

import { listObjects } from "../catalogue/objects.js";
import type { Steps } from "../catalogue/steps.js";
import { meaningFromStoredAs } from "../schema/stored-as.js";
import { namesOf } from "../sql-text/identifier.js";
import { countRows } from "./count-rows.js";
import { readabilityChecks, type FinalCheck, type UpgradeOutline } from "./final-checks.js";
import { listHarms, misreadRows, readableAs, unreadableRows, type Harm, type PlacedColumn } from "./harmed-rows.js";
import { traceLineage, type Reinterpretation } from "./lineage.js";
import { rowHolders } from "./pair-tables.js";
import { refusal } from "./refusal.js";
import type { UpgradeStep } from "./upgrade-steps.js";
import { mayWriteTo } from "./written-tables.js";

export interface MeaningChecks {
  /** Refuses an automatic step that would leave values as they are, to be read as something else. */
  beforeStep(step: UpgradeStep): Steps;
  /** Counts the rows that are unreadable already, in the tables that this SQL is the first to write to. */
  beforeUsersSql(script: string): Steps;
  /** Refuses if more rows are unreadable than were at the start. */
  atEnd(): Steps;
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
  const unreadableAtStart = new Map<PlacedColumn, number>();
  const active = new Set<FinalCheck>();
  function* activate(added: readonly FinalCheck[]): Steps {
    for (const check of added) active.add(check);
    const places = [...new Set(added.flatMap(({ excusedBy }) => excusedBy))].filter(
      (place) => !unreadableAtStart.has(place),
    );
    const counts = yield* countRows(places.map((place) => unreadableRows(withLeastMeaning(place))));
    places.forEach((place, at) => unreadableAtStart.set(place, counts[at]!));
  }
  yield* activate(checks.filter(({ onlyIfWritten }) => !onlyIfWritten));
  const objects = active.size < checks.length ? yield* listObjects() : [];

  return {
    *beforeStep(step) {
      const due = (lineage.reinterpretations.get(step) ?? []).filter((each) => !canWait(step, each));
      const rows = yield* countRows(due.map(({ before, change }) => readableAs(before, misreadRows(before, change))));
      assertUnharmed(
        due.map(({ after, change }, at) => ({ place: after, change, effect: "would be misread", rows: rows[at]! })),
      );
    },
    *beforeUsersSql(script) {
      if (active.size === checks.length) return;
      const isWritten = mayWriteTo(script, objects);
      const tables = new Set(namesOf(rowHolders(declared)).filter(isWritten));
      yield* activate(checks.filter((check) => !active.has(check) && tables.has(check.place.table.name)));
    },
    *atEnd() {
      const due = checks.filter((check) => active.has(check));
      const rows = yield* countRows(due.map(({ filter }) => filter));
      const excused = ({ excusedBy }: FinalCheck): number =>
        excusedBy.reduce((sum, place) => sum + unreadableAtStart.get(place)!, 0);
      assertUnharmed(due.map((check, at) => ({ ...check, rows: rows[at]! - excused(check) })));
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
