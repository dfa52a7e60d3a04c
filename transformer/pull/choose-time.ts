// Chooses a `Date` only where that changes no stored value, and reads each as the time that it is.

import type { TimeUnit } from "../../runtime/schema/meaning.js";
import { isTextUnit } from "../meaning/time-units.js";
import type { Choice, Evidence } from "./choose-type.js";
import type { Kind } from "./profile.js";
import { unitOfChosenDefault, unitsOfDefault } from "./time-defaults.js";

const TIME_NAME = /(^|_)at$|_on$|(^|_)(date|timestamp|created|updated|modified)(_|$)/;
/** As in `created_by`, where a large id would pass for seconds. */
const OTHER_NAME = /(^|_)(by|id|user|count|size|bytes)$/;

export const isDeclaredAsTime = ({ declaredType }: Pick<Evidence, "declaredType">): boolean =>
  /date|timestamp/i.test(declaredType);

const dateIn = (unit: TimeUnit): Choice => ({ type: "Date", unit });

/** `words` is the column's name in snake case. */
export function chooseTime(evidence: Evidence, words: string): Choice | undefined {
  const { affinity, declaredType, defaultValue, profile, spellings, usualUnit, isOfCoreData } = evidence;
  const kinds = [...profile].filter((kind) => kind !== "null");
  const only = (...allowed: Kind[]): boolean => kinds.every((kind) => allowed.includes(kind));
  const holdsIntegers = affinity === "INTEGER" || affinity === "NUMERIC";

  if (spellings) {
    const ofDefault = spellings.units.filter((each) => unitsOfDefault(defaultValue).includes(each));
    const units = ofDefault.length > 0 ? ofDefault : spellings.units;
    const unit = units.find((each) => each === usualUnit) ?? units[0];
    return unit ? dateIn(unit) : { type: "string", note: `holds times with ${spellings.obstacle}, so it is a string.` };
  }
  if (isOfCoreData && isDeclaredAsTime(evidence) && !profile.has("text") && !profile.has("blob"))
    return {
      type: "number",
      note: "holds Core Data's seconds since 2001, so it is a number. Add 978307200 for Unix time.",
    };
  if (kinds.length === 0) {
    if (!isDeclaredAsTime(evidence)) return undefined;
    const chosen = unitOfChosenDefault(defaultValue, usualUnit);
    if (chosen && (holdsIntegers || isTextUnit(chosen))) return dateIn(chosen);
    if (usualUnit && !isTextUnit(usualUnit) && holdsIntegers) return dateIn(usualUnit);
    if (/^date$/i.test(declaredType)) return dateIn("day");
    return dateIn(usualUnit && isTextUnit(usualUnit) ? usualUnit : "text");
  }
  const isDeclared = isDeclaredAsTime(evidence);
  if (!holdsIntegers || !(isDeclared || (TIME_NAME.test(words) && !OTHER_NAME.test(words)))) return undefined;
  // Dates of birth reach back before 1973, where the size of a number no longer shows its unit.
  const reachesBack = isDeclared && profile.has("milliseconds") && only("milliseconds", "zero", "one", "integer");
  if (reachesBack || only("milliseconds")) return dateIn("milliseconds");
  if (only("earlySeconds"))
    return {
      type: "number",
      note: "holds seconds since 1970 or since 2001. The values do not say which, so it is a number.",
    };
  if (only("seconds", "earlySeconds")) return dateIn("seconds");
  return isDeclared && !kinds.some((kind) => ["text", "date", "json", "blob", "bigint"].includes(kind))
    ? {
        type: "number",
        note: `is declared ${declaredType}, but its values show no one unit of time, so it is a number.`,
      }
    : undefined;
}
