import type { TimeUnit } from "../../runtime/schema/meaning.js";
import { isTextTimeUnit, SPELLINGS, type TextTimeUnit } from "../../runtime/schema/time-spellings.js";
import { spellTime } from "../../runtime/values/spell-time.js";

/** How a number counts time. */
export interface Scale {
  /** How long one step is. */
  readonly milliseconds: number;
  /** It counts from the start of the Julian period, not from 1970. */
  readonly julian: boolean;
}

/** `open` is that of a `Date` parameter which has yet to meet a unit. */
export type Unit = TimeUnit | "open" | Scale;

export const DAY = 86_400_000;
export const JULIAN_DAYS: Scale = { milliseconds: DAY, julian: true };
/** The Julian day on which 1970 began. */
export const UNIX_EPOCH = 2440587.5;

const STEP_NAMES: readonly (readonly [milliseconds: number, name: string])[] = [
  [1e-6, "nanoseconds"],
  [1e-3, "microseconds"],
  [1, "milliseconds"],
  [1000, "seconds"],
  [60_000, "minutes"],
  [3_600_000, "hours"],
  [DAY, "days"],
  [7 * DAY, "weeks"],
];

/** Scaling by 0.001 and by 1000 need not give back the very same float. */
export const isClose = (left: number, right: number): boolean => Math.abs(left / right - 1) < 1e-9;

/** Absent for a step that nobody counts in, such as the half milliseconds of `2 * due`. */
export function stepName({ milliseconds }: Scale): string | undefined {
  return STEP_NAMES.find(([length]) => isClose(length, milliseconds))?.[1];
}

/** Absent for a time in text, and for an open unit. */
export function scaleOf(unit: Unit): Scale | undefined {
  if (unit === "milliseconds" || unit === "seconds")
    return { milliseconds: unit === "seconds" ? 1000 : 1, julian: false };
  return typeof unit === "object" ? unit : undefined;
}

export function unitOf(scale: Scale): Unit {
  const name = scale.julian ? undefined : stepName(scale);
  return name === "milliseconds" || name === "seconds" ? name : scale;
}

export const isTextUnit = (unit: Unit): unit is TextTimeUnit => isTextTimeUnit(unit);

export function isSameUnit(left: Unit, right: Unit): boolean {
  if (typeof left === "string" || typeof right === "string") return left === right;
  return left.julian === right.julian && isClose(left.milliseconds, right.milliseconds);
}

/** Whether the text has the unit's spelling. */
export function isSpeltAs(text: string, unit: TextTimeUnit): boolean {
  const [, day, time = "00:00:00", fraction = ""] =
    /^(\d{4}-\d\d-\d\d)(?:.(\d\d:\d\d:\d\d)(?:\.(\d+))?)?/.exec(text) ?? [];
  return day !== undefined && spellTime(`${day}T${time}.${fraction}Z`, SPELLINGS.get(unit)) === text;
}

/** The spelling of a text that is a whole day or a whole time. */
export function unitOfText(text: string): Unit | undefined {
  if (/^\d{4}-(0\d|1[0-2])-\d\d$/.test(text)) return "day";
  if (/^\d{4}-(0\d|1[0-2])-\d\d \d\d:\d\d:\d\d(\.\d+)?$/.test(text)) return "text";
  if (/^\d{4}-(0\d|1[0-2])-\d\dT\d\d:\d\d/.test(text)) return "iso";
  return /^\d{4}-(0\d|1[0-2]).*(Z|\+00:00)$/.test(text)
    ? [...SPELLINGS.keys()].find((unit) => isSpeltAs(text, unit))
    : undefined;
}

/** Such as "a time in seconds". */
export function describeUnit(unit: Unit): string {
  if (unit === "day") return "a day as text";
  if (unit === "text" || unit === "iso") return unit === "text" ? "a time as text" : "a time as ISO text, with a T";
  if (isTextUnit(unit)) return `a time spelt ${unit}`;
  const scale = scaleOf(unit);
  if (!scale) return "a Date";
  const step = stepName(scale) ?? `steps of ${Number(scale.milliseconds.toPrecision(9))} ms`;
  if (!scale.julian) return `a time in ${step}`;
  return step === "days" ? "a Julian day" : `a time in ${step} since 4714 BC`;
}
