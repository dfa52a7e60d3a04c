// SQLite's date functions: the units that they read, and those that they give.

import type { Expr } from "sqlite3-parser";
import { meaningMessages } from "../../diagnostics/meaning-messages.js";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import { describeMeaning } from "../../meaning/describe.js";
import { misfitOf } from "../../meaning/fit.js";
import { likelyUnitOf } from "../../meaning/fit-literal.js";
import { computedAs, spellsNumber, type Inferred } from "../../meaning/inferred.js";
import { asEpochSeconds, dateArguments } from "../../meaning/time-sql.js";
import { isTextUnit, JULIAN_DAYS, scaleOf, unitOfText, type Unit } from "../../meaning/time-units.js";
import { argumentsOf, functionName, unwrap, type Call } from "../syntax/nodes.js";
import { endOf } from "../syntax/tokens.js";
import { dateFeatures } from "../versions.js";
import type { Context } from "./context.js";
import { classesOfCall, type FunctionType } from "./functions.js";
import { meaningOf, settleTimes } from "./meanings.js";
import type { Scope } from "./scope.js";
import { computed, INTEGER, NEVER, possible, strict, UNKNOWN, type Value } from "./value.js";

export const isDateFunction = (name: string): boolean =>
  /^(date|time|datetime|julianday|unixepoch|strftime|timediff)$/.test(name);

const timeIn = (unit: Unit, more?: { asText: true } | { sample: string }): Inferred => ({
  kind: "time",
  unit,
  derived: true,
  ...more,
});

/** What each code of `strftime()` gives for one moment. A day past 12 shows a format that swaps it with the month. */
const SAMPLES: Readonly<Record<string, string>> = {
  Y: "2001", G: "2001", g: "01", m: "02", d: "13", e: "13", j: "044", F: "2001-02-13",
  H: "04", I: "04", k: " 4", l: " 4", M: "05", S: "06", f: "06.789", R: "04:05", T: "04:05:06", p: "AM", P: "am",
  w: "2", u: "2", U: "06", V: "07", W: "07", "%": "%",
}; // prettier-ignore

/** What `strftime()` gives for a format. */
export function meaningOfFormat(format: string): Inferred {
  if (format === "%s" || format === "%J") return timeIn(format === "%s" ? "seconds" : JULIAN_DAYS, { asText: true });
  if (format === "%s000") return timeIn("milliseconds", { asText: true });
  if (/%[sJ]/.test(format)) return computedAs(spellsNumber(format.replace(/%./g, "0")) ? "digits" : "text");
  const sample = format.replace(/%(.)/g, (code, letter: string) => SAMPLES[letter] ?? code);
  const unit = unitOfText(sample);
  // Spellings differ most in how they write a fraction of zero.
  if (unit) return timeIn(unit, { sample: sample.replace(SAMPLES["f"]!, "06.000") });
  return { kind: "computed", holds: spellsNumber(sample) ? "digits" : "text", timePart: { format, sample } };
}

const GIVES: Readonly<Record<string, Inferred>> = {
  date: timeIn("day"),
  time: meaningOfFormat("%H:%M:%S"),
  datetime: meaningOfFormat("%F %T"),
  julianday: timeIn(JULIAN_DAYS),
  unixepoch: timeIn("seconds"),
};

function meaningOfCall(name: string, texts: readonly (string | undefined)[]): Inferred | undefined {
  const hasFraction = name === "datetime" && texts.some((text) => /^subsec(ond)?$/i.test(text ?? ""));
  return hasFraction ? meaningOfFormat("%F %H:%M:%f") : GIVES[name];
}

/** For CURRENT_DATE, CURRENT_TIME and CURRENT_TIMESTAMP. */
export const meaningOfCurrent = (keyword: string): Inferred | undefined =>
  GIVES[keyword.toLowerCase().replace("current_", "").replace("timestamp", "datetime")];

/** The units that a date function reads, by its first modifier. A `Date` is bound in the first of them. */
const READS: Readonly<Record<string, readonly Unit[]>> = {
  "": ["text", "iso", "day", JULIAN_DAYS],
  unixepoch: ["seconds"],
  julianday: [JULIAN_DAYS],
  auto: ["text", "iso", "day", JULIAN_DAYS, "seconds"],
};

const textOf = (arg: Expr | undefined): string | undefined => (arg?.type === "StringLiteral" ? arg.value : undefined);

function unitOfArgument(meaning: Inferred | undefined): Unit | undefined {
  if (meaning?.kind !== "literal") return meaning?.kind === "time" ? meaning.unit : undefined;
  const { value } = meaning;
  return typeof value === "number" ? likelyUnitOf(value) : /^now$/i.test(value) ? "text" : unitOfText(value);
}

/** `next` is the argument after the time, if that can be a modifier. */
function checkTimeArgument(name: string, arg: Expr, value: Value, next: Expr | undefined, context: Context): void {
  const written = textOf(next && unwrap(next))?.toLowerCase();
  const modifier = written !== undefined && Object.hasOwn(READS, written) ? written : "";
  settleTimes(context, value, timeIn(READS[modifier]![0]!));
  const meaning = meaningOf(value, context);
  const unit = unitOfArgument(meaning);
  // A modifier that is not written out may be 'unixepoch'.
  const readable = READS[next && written === undefined ? "auto" : modifier]!;
  if (!unit || (isTextUnit(unit) && readable.includes("text"))) return;
  if (readable.some((each) => !misfitOf(timeIn(each), timeIn(unit), "ordered"))) return;

  const label = context.labelOf(arg);
  const scale = scaleOf(unit);
  const keepsModifier = modifier === "unixepoch" && scale;
  const place = modifier && !keepsModifier ? { start: arg.span.offset, end: endOf(next!) } : arg;
  let sql = keepsModifier ? asEpochSeconds(label, scale) : dateArguments(label, unit);
  if (name === "timediff") sql = `datetime(${sql})`;
  const time = { label, is: describeMeaning(timeIn(unit)) };
  context.report(meaningMessages.unreadableTime(name, time, modifier || undefined, sql), place);
}

const knownModifiers = new Map<string, boolean>();

function checkModifier(arg: Expr, isFirst: boolean, context: Context): void {
  const text = textOf(arg);
  if (text === undefined || (isFirst && text !== "" && Object.hasOwn(READS, text.toLowerCase()))) return;
  if (!knownModifiers.has(text)) {
    const [row] = context.world.engine.rows("SELECT datetime('2001-02-13', ?) AS result", [text]);
    // A step that leaves the years 0 to 9999 gives NULL too, from this day but not from all.
    knownModifiers.set(
      text,
      row?.["result"] !== null || /^[+-]?[\d.]+ (second|minute|hour|day|month|year)s?$/.test(text),
    );
  }
  if (!knownModifiers.get(text)) context.report(meaningMessages.unknownModifier(context.labelOf(arg)), arg);
}

function checkLiteralTime(name: string, arg: Expr | undefined, context: Context): void {
  const text = textOf(arg);
  // A number may be readable with a modifier, and '' often stands for no time.
  if (!text || spellsNumber(text)) return;
  const [row] = context.world.engine.rows("SELECT julianday(?) AS result", [text]);
  if (row?.["result"] === null) context.report(meaningMessages.notATime(name, context.labelOf(arg!)), arg!);
}

function checkFormat(arg: Expr | undefined, context: Context): void {
  const codes = textOf(arg)?.match(/%.?/g) ?? [];
  const unknown = codes.find((code) => !/^%[sJ]$/.test(code) && !Object.hasOwn(SAMPLES, code.slice(1)));
  if (unknown) context.report(meaningMessages.unknownFormatCode(unknown), arg!);
}

/** These give NULL for a value that is no date, which a type cannot rule out. On literals, SQLite is asked. */
export function inferDateCall(call: Call, type: FunctionType, values: readonly Value[], { context }: Scope): Value {
  const name = functionName(call);
  const written = argumentsOf(call);
  const args = written.map(unwrap);
  if (name === "timediff") {
    written.forEach((arg, index) => checkTimeArgument(name, arg, values[index]!, undefined, context));
    return strict(classesOfCall(type, values), values, UNKNOWN);
  }
  const texts = args.map(textOf);
  args.forEach((arg, index) => {
    for (const feature of dateFeatures(texts[index] ?? "")) context.uses(feature, arg);
  });
  const timeAt = name === "strftime" ? 1 : 0;
  if (written[timeAt]) checkTimeArgument(name, written[timeAt], values[timeAt]!, written[timeAt + 1], context);
  if (name === "strftime") checkFormat(args[0], context);
  checkLiteralTime(name, args[timeAt], context);
  args.slice(timeAt + 1).forEach((arg, index) => checkModifier(arg, index === 0, context));

  const mayHaveFraction = texts.some((text, index) => (text === undefined ? index > 0 : /^subsec/i.test(text)));
  const classes = name === "unixepoch" && !mayHaveFraction ? INTEGER : classesOfCall(type, values);
  const meaning =
    name === "strftime" && texts[0] !== undefined ? meaningOfFormat(texts[0]) : meaningOfCall(name, texts);
  if (!texts.every((text) => text !== undefined)) return { ...strict(classes, values, UNKNOWN), meaning };

  const [row] = context.world.engine.rows(`SELECT ${name}(${texts.map(() => "?").join()}) AS result`, texts);
  const nullability = !row ? UNKNOWN : row["result"] === null ? possible(nullReasons.constant(name)) : NEVER;
  return { ...computed(classes, nullability), meaning };
}
