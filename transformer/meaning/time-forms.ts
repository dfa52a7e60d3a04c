// What `storeAs` calls each unit of time.

import { isTimeUnit, type TimeUnit } from "../../runtime/schema/meaning.js";
import { unitOfPattern } from "../../runtime/schema/time-spellings.js";

export const storeAsOfUnit = (unit: TimeUnit): string => (unit === "day" ? "date" : unit);

export function unitOfStoreAs(form: string): TimeUnit | undefined {
  if (form === "date") return "day";
  return form !== "day" && isTimeUnit(form) ? form : unitOfPattern(form);
}
