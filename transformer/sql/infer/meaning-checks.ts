// The places where two values meet. Each arm of a choice is checked by itself, and blamed where it is written.

import { storedValues } from "../../../runtime/schema/meaning.js";
import type { Affinity } from "../../../runtime/schema/schema.js";
import { meaningAdvice, meaningMessages } from "../../diagnostics/meaning-messages.js";
import { appliedAffinity, kindsOf, withAffinity } from "../../meaning/affinity.js";
import { describeMeaning, spellValue } from "../../meaning/describe.js";
import { explainMisfit, type Operand } from "../../meaning/explain.js";
import { likelyUnitOf } from "../../meaning/fit-literal.js";
import { misfitOf } from "../../meaning/fit.js";
import { computedAs, type Inferred } from "../../meaning/inferred.js";
import { doubtful, type Misfit, type Use } from "../../meaning/misfit.js";
import { dateArguments } from "../../meaning/time-sql.js";
import { isSameUnit, isTextUnit, scaleOf, unitOfText } from "../../meaning/time-units.js";
import { spell } from "../syntax/tokens.js";
import type { Context, Place } from "./context.js";
import { meaningOf, placeOf, settleTimes } from "./meanings.js";
import { armsOf, describeColumn, isBareParameter, isWhole, oneOf, type Value } from "./value.js";

/** A value, and the expression that it came from. */
export interface Placed {
  readonly value: Value;
  readonly place: Place;
}

interface Arm extends Placed {
  readonly meaning: Inferred;
}

function knownArms({ value, place }: Placed, affinity: Affinity | undefined, context: Context): Arm[] {
  return armsOf(value).flatMap((arm) => {
    const isSettledTime = context.parameterMeanings.get(arm.openTimes[0]!)?.kind === "time";
    const own = isBareParameter(arm) && !isSettledTime ? undefined : meaningOf(arm, context);
    const meaning = own && withAffinity(own, affinity);
    return meaning ? [{ value: arm, place: placeOf(arm, context, place), meaning }] : [];
  });
}

const isStar = (label: string): boolean => label.endsWith("*");

function operandOf({ value, place, meaning }: Arm, context: Context): Operand {
  const label = context.labelOf(place);
  return { label: (isStar(label) && value.origins[0]?.column) || label, meaning };
}

/** `target` is the other value, or the column that the given one is stored in. */
function report(context: Context, misfit: Misfit, target: Operand, given: Arm, use: Use): void {
  const problem = explainMisfit(misfit, target, operandOf(given, context), use);
  context.report(isStar(context.labelOf(given.place)) ? { ...problem, replacement: undefined } : problem, given.place);
}

/** How readily a side of a comparison is the one to rewrite. */
function blame({ value, meaning }: Arm, other: Inferred, use: Use): number {
  const isDay = (each: Inferred): boolean =>
    each.kind === "literal" ? unitOfText(String(each.value)) === "day" : each.kind === "time" && each.unit === "day";
  // To be equal to a day, a time must become one.
  if (use === "equated" && meaning.kind === "time" && !isDay(meaning) && isDay(other)) return 5;
  if (meaning.kind === "time" && meaning.asText && !meaning.wasNumber) return 4;
  if (meaning.kind === "literal") return 3;
  if (value.origins.length === 0) return 2;
  // Converting to milliseconds loses nothing.
  return meaning.kind === "time" && meaning.unit === "milliseconds" ? 0 : 1;
}

function reportPair(context: Context, misfit: Misfit, left: Arm, right: Arm, use: Use): void {
  const isLeft = blame(left, right.meaning, use) > blame(right, left.meaning, use);
  const [standard, given] = isLeft ? [right, left] : [left, right];
  const target = operandOf(standard, context);
  const unit = standard.meaning.kind === "literal" ? unitOfText(String(standard.meaning.value)) : undefined;
  report(context, misfit, unit ? { ...target, meaning: { kind: "time", unit } } : target, given, use);
}

/** A literal may be the fallback of the other side, as in `coalesce(status, 'none') = 'none'`. */
function isExcused(literal: Arm, others: readonly Arm[], isCollated: boolean, use: Use): boolean {
  if (literal.meaning.kind !== "literal") return false;
  const { value } = literal.meaning;
  const fold = (text: string | number): string => String(text).toLowerCase().trimEnd();
  return others.some(({ meaning }) => {
    if (meaning.kind === "literal") return meaning.value === value;
    if (isCollated && meaning.kind === "choice" && storedValues(meaning).map(fold).includes(fold(value))) return true;
    return others.length > 1 && !misfitOf(meaning, literal.meaning, use);
  });
}

function withoutFallbacks(arms: readonly Arm[]): readonly Arm[] {
  const others = arms.filter(({ meaning }) => meaning.kind !== "literal");
  return others.length > 0 ? others : arms;
}

export function checkComparison(context: Context, left: Placed, right: Placed, use: Use): void {
  settleTimes(context, left.value, meaningOf(right.value, context));
  settleTimes(context, right.value, meaningOf(left.value, context));
  if (use === "ordered") [left, right].some((side) => checkStoredFormUse(context, side, "withOthers"));
  const lefts = knownArms(left, appliedAffinity(left.value.affinity, right.value.affinity), context);
  const rights = knownArms(right, appliedAffinity(right.value.affinity, left.value.affinity), context);
  const isCollated = [left, right].some(({ value }) => value.isCollated);
  for (const first of withoutFallbacks(lefts)) {
    for (const second of withoutFallbacks(rights)) {
      const misfit = misfitOf(first.meaning, second.meaning, use);
      if (misfit && !isExcused(first, rights, isCollated, use) && !isExcused(second, lefts, isCollated, use))
        reportPair(context, misfit, first, second, use);
    }
  }
}

/** For two times that are added or subtracted. Arithmetic reads digits as a number. */
export function checkOperandUnits(context: Context, left: Placed, right: Placed): void {
  const [first, second] = [left, right].map(({ value, place }) => ({
    value,
    place,
    meaning: withAffinity(meaningOf(value, context)!, "NUMERIC")!,
  })) as [Arm, Arm];
  const misfit = misfitOf(first.meaning, second.meaning, "ordered");
  if (misfit) reportPair(context, misfit, first, second, "ordered");
}

/** For two columns that USING or NATURAL compares. Neither is written out, so there is no SQL to replace. */
export function checkSharedColumns(context: Context, left: Value, right: Value, place: Place): void {
  const [wanted, given] = [[left, right] as const, [right, left] as const].map(
    ([{ meaning, origins, affinity, arms }, other]) => {
      const compared = meaning && !arms && withAffinity(meaning, appliedAffinity(affinity, other.affinity));
      return compared && origins[0] ? { label: describeColumn(origins[0]), meaning: compared } : undefined;
    },
  );
  const misfit = misfitOf(wanted?.meaning, given?.meaning, "equated");
  if (misfit) context.report(explainMisfit(misfit, wanted!, given!, "equated", meaningAdvice.joinWithOn), place);
}

/** `due * 1000` in the place of `due` is how rows that were written in another unit are repaired. */
function mayRepair({ meaning }: Arm, column: Operand): boolean {
  if (meaning.kind !== "time" || column.meaning.kind !== "time") return false;
  return meaning.scaledFrom?.column === column.label && isSameUnit(meaning.scaledFrom.unit, column.meaning.unit);
}

function reportRepair(context: Context, column: Operand, given: Arm): void {
  const misfit = doubtful("doubtfulTime");
  context.report(explainMisfit(misfit, column, operandOf(given, context), "stored", meaningAdvice.repair), given.place);
}

/** For a value that flows into a column. */
export function checkStored(context: Context, column: Operand, affinity: Affinity | undefined, given: Placed): void {
  settleTimes(context, given.value, column.meaning);
  for (const arm of knownArms(given, affinity, context)) {
    // To a column of integers, all that matters of a time is whether it is whole.
    const isCounted = column.meaning.kind === "bigint" && arm.meaning.kind === "time" && scaleOf(arm.meaning.unit);
    const meaning = isCounted && !isWhole(arm.value) ? computedAs("number") : arm.meaning;
    const misfit = misfitOf(column.meaning, meaning, "stored");
    if (misfit && mayRepair(arm, column)) reportRepair(context, column, arm);
    else if (misfit) report(context, misfit, column, arm, "stored");
  }
}

/**
 * The arms of a choice may differ in any way, since what takes its value checks each. But nothing can tell times of
 * two units apart, unless the choice `isLabelled`: the caller knows which arm was taken. Gives the choice without the
 * arms that need no further report.
 */
export function withAgreeingArms(context: Context, choice: Value, place: Place, isLabelled = false): Value {
  if (!choice.arms || choice.meaning?.kind !== "time") return choice;
  settleTimes(context, choice, meaningOf(choice, context));
  const arms = knownArms({ value: choice, place }, undefined, context);
  const times = arms.filter(({ meaning }) => meaning.kind === "time");
  const standard = times.find(({ value }) => value.origins.length > 0) ?? times[0];
  if (!standard) return choice;
  const misfits = arms.filter((arm) => {
    // Both may well be stored in a column, whose affinity makes them alike.
    const [wanted, given] = [standard, arm].map(({ meaning }) =>
      meaning.kind === "time" && !isTextUnit(meaning.unit) ? { ...meaning, asText: false } : meaning,
    );
    const misfit = misfitOf(wanted, given, "ordered");
    const looksLikeTime = typeof arm.value.constant === "number" && likelyUnitOf(arm.value.constant) !== undefined;
    if (!misfit || (misfit.reason !== "timeUnit" && !looksLikeTime)) return false;
    const [origin] = standard.value.origins;
    const column = origin && { label: describeColumn(origin), meaning: standard.meaning };
    if (column && mayRepair(arm, column)) {
      reportRepair(context, column, arm);
      return true;
    }
    report(context, isLabelled ? doubtful("doubtfulTime") : misfit, operandOf(standard, context), arm, "ordered");
    return !isLabelled;
  });
  if (misfits.length === 0) return choice;
  const kept = choice.arms.filter((arm) => !misfits.some(({ value }) => value === arm));
  const { classes, origins, meaning } = oneOf(kept);
  return { ...choice, classes, origins, meaning, arms: kept };
}

/**
 * For a value that SQL orders or computes on. Gives whether that was reported. The quick fix puts an enum's values for
 * its names, which is right only if no other names take part.
 */
export function checkStoredFormUse(
  context: Context,
  { value, place }: Placed,
  stands: "alone" | "withOthers" = "alone",
): boolean {
  const { meaning } = value;
  const [column] = value.origins;
  if (!column || !meaning) return false;
  const label = context.labelOf(place);
  if (meaning.kind === "converter") context.report(meaningMessages.usesConverted(label, meaning.member), place, column);
  else if (meaning.kind === "choice" && meaning.byName) {
    const arms = meaning.names!.map((name, at) => `WHEN ${spellValue(name)} THEN ${spellValue(meaning.values[at]!)}`);
    const subject = /^\d+$/.test(label) ? spell(column.column) : label;
    const sql = `CASE ${subject} ${arms.join(" ")} END`;
    context.report(meaningMessages.orderOfNames(subject, meaning.typeName, sql, stands === "alone"), place, column);
  } else return false;
  return true;
}

/** For LIKE and GLOB, which see a number as its digits. */
export function checkPattern(context: Context, { value, place }: Placed, { meaning: pattern }: Value): void {
  const { meaning } = value;
  if (pattern?.kind !== "literal" || /^-?([\d%_*?.]|\[.*\])*$/.test(String(pattern.value))) return;
  if (
    value.arms ||
    !meaning ||
    !/^(time|choice|boolean)$/.test(meaning.kind) ||
    kindsOf(meaning)?.includes("text") !== false
  )
    return;
  const label = context.labelOf(place);
  const sql = meaning.kind === "time" ? `datetime(${dateArguments(label, meaning.unit)})` : undefined;
  context.report(meaningMessages.patternOnNumber({ label, is: describeMeaning(meaning) }, sql), place);
}
