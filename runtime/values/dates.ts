import { badArgument, badColumn, BadValue } from "./bad-value.js";

export function writeDate(value: unknown, name: string): number {
  if (Object.prototype.toString.call(value) !== "[object Date]") throw badArgument(name, "a Date", value);
  const milliseconds = (value as Date).getTime();
  if (Number.isNaN(milliseconds)) throw new BadValue(`${name} is an invalid Date.`);
  return milliseconds;
}

/** Rounds down to a whole second. */
export function writeDateSeconds(value: unknown, name: string): number {
  return Math.floor(writeDate(value, name) / 1000);
}

export function writeDateIso(value: unknown, name: string): string {
  const iso = new Date(writeDate(value, name)).toISOString();
  if (iso.length !== 24) throw new BadValue(`${name} lies outside the years 0 to 9999, which text dates cover.`);
  return iso;
}

/** The form of SQLite's own `datetime()`, so that the two compare rightly. */
export function writeDateText(value: unknown, name: string): string {
  const iso = writeDateIso(value, name);
  return `${iso.slice(0, 10)} ${iso.slice(11, iso.endsWith(".000Z") ? 19 : 23)}`;
}

const FURTHEST_DATE = 8.64e15;

function dateAt(milliseconds: number, column: string): Date {
  const rounded = Math.round(milliseconds);
  if (Math.abs(rounded) <= FURTHEST_DATE) return new Date(rounded);
  throw new BadValue(`column "${column}" holds a value that is not a valid date.`);
}

export function readDate(stored: unknown, column: string): Date {
  if (typeof stored !== "number") throw badColumn(column, "a Date in milliseconds", stored);
  return dateAt(stored, column);
}

export function readDateSeconds(stored: unknown, column: string): Date {
  if (typeof stored !== "number") throw badColumn(column, "a Date in seconds", stored);
  return dateAt(stored * 1000, column);
}

const TIME_FORMATS =
  /^(\d{4}-\d\d-\d\d)?[\sT]*(?:(\d\d):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:[Zz]|([+-])(\d\d):([0-5]\d))?)?\s*$/;
const UNIX_EPOCH_AS_JULIAN_DAY = 2440587.5;
const JULIAN_DAY_LIMIT = 5373484.5;

function fromJulianDay(day: number): number {
  return day >= 0 && day < JULIAN_DAY_LIMIT ? (day - UNIX_EPOCH_AS_JULIAN_DAY) * 86_400_000 : NaN;
}

/** Nearly all dates as text have this form. `Date.UTC` would misread a year below 100. */
const USUAL_FORMAT =
  /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])[ T](?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d{3})?Z?$/;

const digitAt = (text: string, index: number) => text.charCodeAt(index) - 48;
const pairAt = (text: string, index: number) => digitAt(text, index) * 10 + digitAt(text, index + 1);

function fromUsualText(text: string): number {
  const midnight = Date.UTC(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5) - 1, pairAt(text, 8));
  const seconds = (pairAt(text, 11) * 60 + pairAt(text, 14)) * 60 + pairAt(text, 17);
  return midnight + seconds * 1000 + (text.length > 20 ? pairAt(text, 20) * 10 + digitAt(text, 22) : 0);
}

function fromText(text: string): number {
  if (USUAL_FORMAT.test(text)) return fromUsualText(text);
  if (/^\d+(\.\d+)?$/.test(text)) return fromJulianDay(Number(text));
  const [, day, hours, minutes = 0, seconds = 0, sign, zoneHours = 0, zoneMinutes = 0] = TIME_FORMATS.exec(text) ?? [];
  if ((day ?? hours) === undefined || Number(hours) > 24) return NaN;
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const sinceMidnight = (Number(hours ?? 0) * 60 + Number(minutes) - zone) * 60 + Number(seconds);
  return Date.parse(day ?? "2000-01-01") + Math.round(sinceMidnight * 1000);
}

/** Reads each of SQLite's time formats. A time without a zone is UTC, and a number is a Julian day. */
export function readDateText(stored: unknown, column: string): Date {
  if (typeof stored === "number") return dateAt(fromJulianDay(stored), column);
  if (typeof stored !== "string") throw badColumn(column, "a Date as text", stored);
  return dateAt(fromText(stored), column);
}
