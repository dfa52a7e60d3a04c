// SQL about stored times. `value` is always one operand: a name, a call, or an expression in parentheses.

import type { TimeUnit } from "./meaning.js";
import { isTextTimeUnit, SPELLINGS, type Spelling, type TextTimeUnit } from "./time-spellings.js";

/** A condition that is true if a value can be read as a `Date` in this unit. It is false for NULL. */
export function readableTimeSql(value: string, unit: TimeUnit): string {
  if (!isTextTimeUnit(unit)) {
    const limit = unit === "seconds" ? "8.64e12" : "8.64e15";
    return `(typeof(${value}) IN ('integer', 'real') AND ${value} BETWEEN -${limit} AND ${limit})`;
  }
  const kind = unit === "text" ? "IN ('text', 'integer', 'real')" : "= 'text'";
  // SQLite would also read 'now', and years before 0.
  return `(typeof(${value}) ${kind} AND ${value} GLOB '[0-9]*' AND julianday(${value}) IS NOT NULL)`;
}

function withoutZeros(sql: string, { digits, zeros }: Spelling): string {
  if (zeros === "trimmed") return `rtrim(rtrim(${sql}, '0'), '.')`;
  return zeros === "omitted" ? `replace(${sql}, '.${"0".repeat(digits)}', '')` : sql;
}

const withZone = (sql: string, { zone }: Spelling): string => (zone ? `(${sql} || '${zone}')` : sql);

/** Spells, to the millisecond, the time that these arguments of a date function give. */
export function spellTimeSql(dateArguments: string, unit: TextTimeUnit): string {
  if (unit === "day") return `date(${dateArguments})`;
  const spelling = SPELLINGS.get(unit)!;
  const { separator, digits, zeros, zone } = spelling;
  const format = `%Y-%m-%d${separator}%H:%M:${digits === 0 ? "%S" : `%f${"0".repeat(digits - 3)}`}`;
  if (zeros === "trimmed") return withZone(withoutZeros(`strftime('${format}', ${dateArguments})`, spelling), spelling);
  return withoutZeros(`strftime('${format}${zone}', ${dateArguments})`, spelling);
}

/** Between two spellings that are finer than a millisecond, where SQLite's date functions would lose digits. */
function respellFinely(value: string, to: Spelling): string {
  const fraction = `substr(printf('%.7f', CAST('0' || substr(${value}, 20) AS REAL)), 2, ${to.digits + 1})`;
  const seconds = `strftime('%Y-%m-%d${to.separator}%H:%M:%S', ${value})`;
  return `(${seconds} || ${withZone(withoutZeros(fraction, to), to)})`;
}

export const isFinerThanMilliseconds = (unit: TextTimeUnit): boolean => (SPELLINGS.get(unit)?.digits ?? 0) > 3;

/** The same time in another unit. It loses no more of it than that unit must, and NULL stays NULL. */
export function convertTimeSql(value: string, from: TimeUnit, to: TimeUnit): string {
  if (from === to) return value;
  if (isTextTimeUnit(to)) {
    if (!isTextTimeUnit(from)) return spellTimeSql(`${value}${from === "seconds" ? "" : " / 1000.0"}, 'unixepoch'`, to);
    const isFine = isFinerThanMilliseconds(from) && isFinerThanMilliseconds(to);
    return isFine ? respellFinely(value, SPELLINGS.get(to)!) : spellTimeSql(value, to);
  }
  if (from === "seconds") return `(${value} * 1000)`;
  // Integer division would round a time before 1970 up.
  if (from === "milliseconds") return `(CAST(${value} / 1000 AS INTEGER) - (${value} % 1000 < 0))`;
  const seconds = `CAST(strftime('%s', ${value}) AS INTEGER)`;
  return to === "seconds" ? seconds : `(${seconds} * 1000 + CAST(substr(strftime('%f', ${value}), 4) AS INTEGER))`;
}

/** The present time. Within one statement, SQLite's 'now' stands still. */
export function presentTimeSql(unit: TimeUnit): string {
  return isTextTimeUnit(unit) ? spellTimeSql("'now'", unit) : convertTimeSql("'now'", "text", unit);
}
