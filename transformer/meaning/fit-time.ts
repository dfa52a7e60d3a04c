import type { Time } from "./inferred.js";
import { certain, doubtful, type Misfit, type Use } from "./misfit.js";
import { isSameUnit, isTextUnit, JULIAN_DAYS } from "./time-units.js";

/** The part of `misfitOf` for two times. */
export function timeMisfit(wanted: Time, given: Time, use: Use): Misfit | undefined {
  const units = [wanted.unit, given.unit];
  if (units.includes("open")) return undefined;
  if (isSameUnit(wanted.unit, given.unit)) return !wanted.asText === !given.asText ? undefined : certain("kind");
  if (units.every(isTextUnit)) {
    // A day sorts just before the times in it, and reads as its midnight, but equals none of them.
    if (units.includes("day")) return use === "equated" ? certain("timeUnit") : undefined;
    // A column of text that another tool filled may hold either spelling.
    return doubtful("doubtfulTime");
  }
  // A Julian day reads back from a column of text, but sorts wrongly there.
  const isReadable = use === "stored" && wanted.unit === "text" && isSameUnit(given.unit, JULIAN_DAYS);
  return isReadable ? doubtful("doubtfulTime") : certain("timeUnit");
}
