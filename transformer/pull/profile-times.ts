import { read, type Steps } from "../../runtime/catalogue/steps.js";
import { SPELLINGS, type TextTimeUnit } from "../../runtime/schema/time-spellings.js";
import { quote } from "../../runtime/sql-text/identifier.js";
import { isSpeltAs } from "../meaning/time-units.js";

/** What a column of times in text allows. */
export interface Spellings {
  /** Those in which a Date would be written back byte for byte, for every value. The likeliest comes first. */
  readonly units: readonly TextTimeUnit[];
  /** If there is none, why not. */
  readonly obstacle?: string;
}

/** In one spelling, times to the millisecond have no more endings than this. */
const MOST_ENDINGS = 1000;
const FINER_THAN_MILLISECONDS = /\.\d{3}0*[1-9]/;

/** For a column whose values all start with a real day. Only what follows the seconds tells their spellings apart. */
export function* spellingsOf(table: string, column: string): Steps<Spellings> {
  const value = `(+t.${quote(column)} COLLATE BINARY)`;
  const time = `substr(${value}, 12, 8)`;
  const sample = `'2001-01-01' || CASE WHEN time(${time}, '+0 seconds') = ${time}
    THEN substr(${value}, 11, 1) || '00:00:00' || substr(${value}, 20) ELSE substr(${value}, 11) END`;
  const rows = yield* read<{ sample: string }>(
    `SELECT DISTINCT ${sample} AS sample FROM ${quote(table)} t NOT INDEXED WHERE ${value} IS NOT NULL LIMIT ${MOST_ENDINGS + 1}`,
  );
  const samples = rows.map((row) => row.sample);
  if (samples.some((text) => FINER_THAN_MILLISECONDS.test(text)))
    return { units: [], obstacle: "microseconds, which a Date cannot hold" };
  if (samples.some((text) => /:\d\d[\d.]* ?[+-](?!00:00)\d\d:\d\d$/.test(text)))
    return { units: [], obstacle: "offsets from UTC, which a Date cannot hold" };

  const all: TextTimeUnit[] = ["day", ...SPELLINGS.keys()];
  const isExact = (unit: TextTimeUnit) => (text: string) =>
    /^[\d-]{10}(.00:00:00|$)/.test(text) && isSpeltAs(text, unit);
  const units = all.filter((unit) => samples.every(isExact(unit)));
  if (units.length === 0) return { units, obstacle: "several spellings, or one that ts-room cannot write or order" };
  // Whole seconds are SQLite's own spelling, which takes a fraction too.
  const isSqlites = units.includes("text") && units.includes("YYYY-MM-DD HH:MM:SS");
  return { units: isSqlites ? ["text", ...units] : units };
}
