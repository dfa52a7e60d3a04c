// What a value means at the place where it is used.

import { computedAs, type Inferred } from "../../meaning/inferred.js";
import type { Span } from "../analysis.js";
import { spanOf } from "../syntax/tokens.js";
import type { Context, Place } from "./context.js";
import { BLOB, isWhole, isWithin, NUMBER, TEXT, type Value } from "./value.js";

/** A value without a meaning of its own has that of its storage classes. A `Date` has the unit that it has met. */
export function meaningOf(value: Value, context: Context): Inferred | undefined {
  const { meaning } = value;
  if (meaning?.kind === "time" && meaning.unit === "open") {
    const met = context.parameterMeanings.get(value.openTimes[0]!);
    return met?.kind === "time" ? { kind: "time", unit: met.unit, derived: true } : meaning;
  }
  if (!value.classes?.length) return meaning;
  if (isWithin(value, BLOB) && (!meaning || meaning.kind === "json")) return computedAs("blob");
  if (meaning) return meaning;
  if (isWithin(value, NUMBER)) return computedAs(isWhole(value) ? "integer" : "number");
  return isWithin(value, TEXT) ? computedAs("text") : undefined;
}

/** Gives the `Date` parameters in a value the unit of what it meets, unless something nearer to them has. */
export function settleTimes(context: Context, value: Value, met: Inferred | undefined): void {
  if (value.openTimes.length === 0 || !met) return;
  const unit = met.kind === "time" ? met.unit : met.kind === "computed" ? met.timeSum?.unit : undefined;
  if (unit === undefined || unit === "open") return;
  for (const offset of value.openTimes)
    if (!context.parameterMeanings.has(offset)) context.parameterMeanings.set(offset, { kind: "time", unit });
}

/** Where a value is written, if that is in this statement and not in a view. */
export function spanOfValue({ site }: Value, context: Context): Span | undefined {
  return site?.parsed === context.parsed ? spanOf(site.expr) : undefined;
}

export const placeOf = (value: Value, context: Context, otherwise: Place): Place =>
  spanOfValue(value, context) ?? otherwise;
