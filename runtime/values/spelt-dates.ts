// Dates in the spellings of other tools. Such a tool may store what a Date cannot hold: microseconds, or an offset.

import { badColumn } from "./bad-value.js";
import { readDateText, writeDateIso } from "./dates.js";
import { spellTime, type TimeOfDay } from "./spell-time.js";

/** A unit of time in text. A day has no `spelling`. */
interface TextForm {
  readonly unit: string;
  readonly spelling?: TimeOfDay;
}

interface Original {
  readonly text: string;
  readonly unit: string;
  readonly milliseconds: number;
}

/** The text of each Date that would be written back otherwise than it was read. */
const originals = new WeakMap<Date, Original>();

/** A Date that was read in this unit, and has not been changed, is written exactly as it was stored. */
export function writeDateSpelt(value: unknown, name: string, { unit, spelling }: TextForm): string {
  const iso = writeDateIso(value, name);
  const original = originals.get(value as Date);
  return original?.unit === unit && original.milliseconds === (value as Date).getTime()
    ? original.text
    : spellTime(iso, spelling);
}

export function readDateSpelt(stored: unknown, column: string, { unit, spelling }: TextForm): Date {
  if (typeof stored !== "string") throw badColumn(column, "a Date as text", stored);
  // Rounding could carry a time into the next day.
  const date = readDateText(stored.replace(/(:\d\d\.\d{3})\d+/, "$1"), column);
  if (spellTime(date.toISOString(), spelling) !== stored)
    originals.set(date, { text: stored, unit, milliseconds: date.getTime() });
  return date;
}
