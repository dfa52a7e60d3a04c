// A default that gives the present time shows how the other tool stores times, or stores them in the wrong form itself.

import type { TimeUnit } from "../../runtime/schema/meaning.js";
import { SPELLINGS } from "../../runtime/schema/time-spellings.js";
import { isSpeltAs } from "../meaning/time-units.js";

const TIMESTAMP = /^(current_timestamp|datetime\s*\(\s*('now'\s*)?\))$/i;
const SECONDS = /^(unixepoch\s*\(\s*('now'\s*)?\)|strftime\s*\(\s*'%s'\s*,\s*'now'\s*\))$/i;
const STRFTIME = /^strftime\s*\(\s*'([^']*)'\s*,\s*'now'\s*\)$/i;
const FIELDS: Readonly<Record<string, string>> = { Y: "2001", m: "01", d: "01", H: "00", M: "00", S: "00" };

const bare = (sql: string): string => sql.replace(/^\(\s*(.*?)\s*\)$/s, "$1");

/** The units in which this default stores the present time. None, for any other default. */
export function unitsOfDefault(defaultValue = ""): TimeUnit[] {
  const sql = bare(defaultValue);
  const format = TIMESTAMP.test(sql) ? "%Y-%m-%d %H:%M:%S" : STRFTIME.exec(sql)?.[1];
  if (format === undefined || format === "%s") return SECONDS.test(sql) ? ["seconds"] : [];
  // Spellings differ in what they do with a fraction's zeros.
  const samples = ["00.000", "00.120"].map((seconds) =>
    format.replace(/%(.)/g, (field, letter: string) => (letter === "f" ? seconds : (FIELDS[letter] ?? field))),
  );
  return [...SPELLINGS.keys()].filter((unit) => samples.every((sample) => isSpeltAs(sample, unit)));
}

/** Prisma declares CURRENT_TIMESTAMP for a column of milliseconds, and never lets it apply. */
export function isDefaultInOtherUnit(defaultValue: string | undefined, unit: TimeUnit | undefined): boolean {
  const units = unitsOfDefault(defaultValue);
  return unit !== undefined && units.length > 0 && !units.includes(unit);
}

/** For an empty column. Tools declare CURRENT_TIMESTAMP whatever they store, but someone chose any other default. */
export function unitOfChosenDefault(defaultValue = "", usualUnit: TimeUnit | undefined): TimeUnit | undefined {
  const units = TIMESTAMP.test(bare(defaultValue)) ? [] : unitsOfDefault(defaultValue);
  return units.find((unit) => unit === usualUnit) ?? units[0];
}
