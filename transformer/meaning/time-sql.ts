// The SQL that converts a time from one unit to another, for messages and quick fixes.

import type { TextTimeUnit } from "../../runtime/schema/time-spellings.js";
import { convertTimeSql, isFinerThanMilliseconds, spellTimeSql } from "../../runtime/schema/time-sql.js";
import { DAY, isClose, isTextUnit, scaleOf, UNIX_EPOCH, unitOfText, type Scale, type Unit } from "./time-units.js";

const MILLISECONDS: Scale = { milliseconds: 1, julian: false };
const SECONDS: Scale = { milliseconds: 1000, julian: false };

/** Parentheses, unless the SQL is one name, literal or call. */
export function asOperand(sql: string): string {
  let outline = sql.replace(/'[^']*'|"[^"]*"/g, "x");
  while (/\([^()]*\)/.test(outline)) outline = outline.replace(/\([^()]*\)/g, "");
  return /^[\w.:$]*$/.test(outline) ? sql : `(${sql})`;
}

const spellNumber = (value: number): string => String(Number(value.toPrecision(12)));

/** With `keepsFraction`, a division is not rounded down. */
function rescale(sql: string, from: Scale, to: Scale, keepsFraction: boolean): string {
  const epoch = (scale: Scale): string => spellNumber((UNIX_EPOCH * DAY) / scale.milliseconds);
  const sinceEpoch = from.julian ? `(${asOperand(sql)} - ${epoch(from)})` : sql;
  const factor = from.milliseconds / to.milliseconds;
  let scaled = sinceEpoch;
  if (factor > 1 && !isClose(factor, 1)) scaled = `${asOperand(sinceEpoch)} * ${spellNumber(factor)}`;
  else if (!isClose(factor, 1)) {
    const divisor = spellNumber(1 / factor);
    scaled = `${asOperand(sinceEpoch)} / ${divisor}${(keepsFraction || to.julian) && !divisor.includes(".") ? ".0" : ""}`;
  }
  if (to.julian) return `(${scaled} + ${epoch(to)})`;
  return from.julian && !keepsFraction ? `round(${scaled})` : scaled;
}

/** A time in seconds, for a date function that has the modifier 'unixepoch'. */
export function asEpochSeconds(sql: string, from: Scale): string {
  return rescale(sql, from, SECONDS, true);
}

/** The arguments by which a date function reads a time. */
export function dateArguments(sql: string, from: Unit): string {
  const scale = scaleOf(from);
  if (!scale || (scale.julian && isClose(scale.milliseconds, DAY))) return sql;
  return `${asEpochSeconds(sql, scale)}, 'unixepoch'`;
}

/** The arguments of `datetime(…)`, which another date function can take as they are. */
function argumentsOfDatetime(sql: string): string | undefined {
  if (/^current_timestamp$/i.test(sql)) return "";
  return asOperand(sql) === sql ? /^datetime\s*\((.*)\)$/is.exec(sql)?.[1] : undefined;
}

function textToNumber(sql: string, from: Unit, to: Scale): string {
  const args = argumentsOfDatetime(sql);
  if (to.julian && isClose(to.milliseconds, DAY)) return `julianday(${args ?? sql})`;
  const isWholeSecond = from === "day" || (args !== undefined ? !/subsec/i.test(args) : /^'[^'.]*'$/.test(sql));
  if (isWholeSecond || to.milliseconds >= 1000) return rescale(`unixepoch(${args ?? sql})`, SECONDS, to, false);
  return `CAST(round(${rescale(`unixepoch(${sql}, 'subsec')`, SECONDS, to, true)}) AS INTEGER)`;
}

function toText(sql: string, from: Unit, to: TextTimeUnit): string {
  if (isTextUnit(from) && isFinerThanMilliseconds(from)) return convertTimeSql(asOperand(sql), from, to);
  const args = /^unixepoch\s*\(([^()]*)\)$/i.exec(sql)?.[1] ?? dateArguments(sql, from);
  if (to === "day") return `date(${args})`;
  const isWholeSecond = from === "seconds" || from === "day" || /^'[^'.]*(\.000Z?)?'$/.test(sql);
  return to === "text" && isWholeSecond ? `datetime(${args})` : spellTimeSql(args || "'now'", to);
}

/** SQL that gives the time which `sql` gives, in another unit, and loses no more of it than that unit must. */
export function convertTime(sql: string, from: Unit, to: Unit): string {
  if (isTextUnit(to)) return toText(sql, from, to);
  const [source, target] = [scaleOf(from), scaleOf(to) ?? MILLISECONDS];
  return source ? rescale(sql, source, target, false) : textToNumber(sql, from, target);
}

/** The unit in which a date function would read a text, if it would. */
export function unitOfDateArgument(text: string): Unit | undefined {
  return /^now$/i.test(text) ? "text" : unitOfText(text);
}
