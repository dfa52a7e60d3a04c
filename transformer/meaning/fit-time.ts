import { SPELLINGS, type TextTimeUnit } from "../../runtime/schema/time-spellings.js";
import type { Inferred, Time } from "./inferred.js";
import { certain, doubtful, type Misfit, type Use } from "./misfit.js";
import { isSameUnit, isSpeltAs, isTextUnit, JULIAN_DAYS } from "./time-units.js";

type TextTime = Time & { readonly unit: TextTimeUnit };

const isInText = (time: Time): time is TextTime => isTextUnit(time.unit);

/** A column that promises one spelling. One stored as `text` does not: another tool may have filled it with any. */
const hasExactSpelling = (time: Time): time is TextTime => isInText(time) && time.unit !== "text" && !time.derived;

/** `exact` is one of the two times, and `other` the other. */
function spellingMisfit(exact: TextTime, other: TextTime, use: Use): Misfit | undefined {
  if (other.sample === undefined ? other.unit === exact.unit : isSpeltAs(other.sample, exact.unit)) return undefined;
  if (exact.unit === "day") return use === "ordered" ? undefined : certain("timeUnit");
  if (other.unit === "day" && use !== "equated") return use === "ordered" ? undefined : doubtful("doubtfulTime");
  // Spellings that agree up to the seconds sort rightly, except within one second.
  const agree = SPELLINGS.get(exact.unit)!.separator === SPELLINGS.get(other.unit)?.separator;
  return agree && use !== "equated" ? doubtful("doubtfulTime") : certain("timeUnit");
}

/** A `Date` that is bound for a time in SQL, or read from one, takes that as it comes, and promises no spelling. */
export function inAnySpelling(meaning: Inferred, met: Inferred | undefined): Inferred {
  return meaning.kind === "time" && met?.kind === "time" ? { ...meaning, derived: true } : meaning;
}

/** The part of `misfitOf` for two times. */
export function timeMisfit(wanted: Time, given: Time, use: Use): Misfit | undefined {
  const units = [wanted.unit, given.unit];
  if (units.includes("open")) return undefined;
  if (hasExactSpelling(wanted) && isInText(given)) return spellingMisfit(wanted, given, use);
  if (hasExactSpelling(given) && isInText(wanted) && use !== "stored") return spellingMisfit(given, wanted, use);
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
