// Chooses a `Date` only where that changes no stored value, and reads each as the time that it is.

import type { TimeUnit } from "../../runtime/schema/meaning.js";
import { isTextUnit } from "../meaning/time-units.js";
import type { Choice, Evidence } from "./choose-type.js";
import type { Kind } from "./profile.js";

const TIME_NAME = /(^|_)at$|_on$|(^|_)(date|timestamp|created|updated|modified)(_|$)/;

export const isDeclaredAsTime = ({ declaredType }: Pick<Evidence, "declaredType">): boolean =>
  /date|timestamp/i.test(declaredType);

const dateIn = (unit: TimeUnit): Choice => ({ type: "Date", unit });

/** `words` is the column's name in snake case. */
export function chooseTime(evidence: Evidence, words: string): Choice | undefined {
  const { affinity, declaredType, profile, spellings, usualUnit, isOfCoreData } = evidence;
  const kinds = [...profile].filter((kind) => kind !== "null");
  const only = (...allowed: Kind[]): boolean => kinds.every((kind) => allowed.includes(kind));
  const holdsIntegers = affinity === "INTEGER" || affinity === "NUMERIC";

  if (spellings) {
    const unit = spellings.units.find((each) => each === usualUnit) ?? spellings.units[0];
    return unit ? dateIn(unit) : { type: "string", note: `holds times with ${spellings.obstacle}, so it is a string.` };
  }
  if (isOfCoreData && isDeclaredAsTime(evidence) && !profile.has("text") && !profile.has("blob"))
    return {
      type: "number",
      note: "holds Core Data's seconds since 2001, so it is a number. Add 978307200 for Unix time.",
    };
  if (kinds.length === 0) {
    if (!isDeclaredAsTime(evidence)) return undefined;
    if (usualUnit && !isTextUnit(usualUnit) && holdsIntegers) return dateIn(usualUnit);
    if (/^date$/i.test(declaredType)) return dateIn("day");
    return dateIn(usualUnit && isTextUnit(usualUnit) ? usualUnit : "text");
  }
  if (!holdsIntegers || !(isDeclaredAsTime(evidence) || TIME_NAME.test(words))) return undefined;
  if (only("milliseconds")) return dateIn("milliseconds");
  if (only("earlySeconds"))
    return {
      type: "number",
      note: "holds seconds since 1970 or since 2001. The values do not say which, so it is a number.",
    };
  return only("seconds", "earlySeconds") ? dateIn("seconds") : undefined;
}
