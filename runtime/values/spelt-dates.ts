// Dates in the spellings of other tools. Such a tool may store what a Date cannot hold: microseconds, or an offset.

import { spellTime, type TextTimeUnit } from "../sql-text/time-spellings.js";
import { badColumn } from "./bad-value.js";
import { readDateText, writeDateIso } from "./dates.js";

interface Original {
  readonly text: string;
  readonly unit: TextTimeUnit;
  readonly milliseconds: number;
}

/** The text of each Date that would be written back otherwise than it was read. */
const originals = new WeakMap<Date, Original>();

/** A Date that was read in this unit, and has not been changed, is written exactly as it was stored. */
export function writeDateSpelt(value: unknown, name: string, unit: TextTimeUnit): string {
  const iso = writeDateIso(value, name);
  const original = originals.get(value as Date);
  return original?.unit === unit && original.milliseconds === (value as Date).getTime()
    ? original.text
    : spellTime(iso, unit);
}

export function readDateSpelt(stored: unknown, column: string, unit: TextTimeUnit): Date {
  if (typeof stored !== "string") throw badColumn(column, "a Date as text", stored);
  // Rounding could carry a time into the next day.
  const date = readDateText(stored.replace(/(:\d\d\.\d{3})\d+/, "$1"), column);
  if (spellTime(date.toISOString(), unit) !== stored)
    originals.set(date, { text: stored, unit, milliseconds: date.getTime() });
  return date;
}
