// Times in arithmetic: `due + 60` is in the unit of `due`, `due / 1000` in seconds, and `due - created` a plain number.

import type { Computed, Inferred } from "../../meaning/inferred.js";
import {
  DAY,
  isClose,
  isSameUnit,
  scaleOf,
  stepName,
  unitOf,
  UNIX_EPOCH,
  type Scale,
  type Unit,
} from "../../meaning/time-units.js";
import type { Context } from "./context.js";
import { checkOperandUnits, type Placed } from "./meaning-checks.js";
import { meaningOf, settleTimes } from "./meanings.js";
import { describeColumn, type Value } from "./value.js";

type TimeSum = NonNullable<Computed["timeSum"]>;

const MILLISECONDS: Inferred = { kind: "time", unit: "milliseconds" };

/** A time counts as a sum of one. One in text is no number at all. */
function timeSumOf(value: Value, context: Context): TimeSum | undefined {
  const meaning = meaningOf(value, context);
  if (meaning?.kind !== "time") return meaning?.kind === "computed" ? meaning.timeSum : undefined;
  return meaning.unit === "open" || scaleOf(meaning.unit) ? { unit: meaning.unit, count: 1 } : undefined;
}

const timeIn = (unit: Unit): Inferred => ({ kind: "time", unit, derived: true });

function meaningOfSum(sum: TimeSum, plain: Computed): Inferred {
  return sum.count === 1 ? timeIn(sum.unit) : { ...plain, timeSum: sum };
}

/** A constant moves a time, unless it is the distance between two epochs. */
function shiftByConstant(scale: Scale, amount: number): Inferred | undefined {
  const days = (amount * scale.milliseconds) / DAY;
  if (Math.abs(days - (scale.julian ? -UNIX_EPOCH : UNIX_EPOCH)) <= 1)
    return timeIn(unitOf({ ...scale, julian: !scale.julian }));
  if (scale.julian) return Math.abs(days) > UNIX_EPOCH / 2 ? undefined : timeIn(scale);
  // Decades are the distance to another epoch, such as Apple's.
  return { kind: "time", unit: unitOf(scale), derived: true, shifted: days < -10_000 };
}

/** `plain` is what the result means if it is no time. */
export function addTimes(context: Context, left: Placed, right: Placed, sign: 1 | -1, plain: Computed): Inferred {
  settleTimes(context, left.value, meaningOf(right.value, context));
  settleTimes(context, right.value, meaningOf(left.value, context));
  const [first, second] = [timeSumOf(left.value, context), timeSumOf(right.value, context)];
  const counted = [first, second].filter((sum) => sum !== undefined && sum.count !== 0);
  const lead = counted[0] ?? first ?? second;
  if (!lead) return plain;
  const count = (first?.count ?? 0) + sign * (second?.count ?? 0);
  const scale = scaleOf(lead.unit);

  if (counted[1] && !isSameUnit(lead.unit, counted[1].unit)) {
    const other = scaleOf(counted[1].unit);
    // One may be the epoch of the other, or a multiple such as `2 * due`.
    const isMeant =
      !scale || !other || isClose(scale.milliseconds, other.milliseconds) || ![scale, other].every(stepName);
    if (!isMeant) checkOperandUnits(context, left, right);
    return plain;
  }
  if (count !== 1 || !scale || counted[1]) return meaningOfSum({ unit: lead.unit, count }, plain);
  const [time, offset] = lead === first ? [left.value, right.value] : [right.value, left.value];
  const wasShifted = time.meaning?.kind === "time" && time.meaning.shifted;
  if (offset.constant !== undefined && !wasShifted) return shiftByConstant(scale, sign * offset.constant) ?? plain;
  return { kind: "time", unit: lead.unit, derived: true, shifted: wasShifted || sign < 0 };
}

/** For a product or a quotient. A `Date` that is scaled before it has met a unit is in milliseconds. */
export function scaleTime(context: Context, left: Value, right: Value, isDivision: boolean, plain: Computed): Inferred {
  for (const operand of [left, right]) settleTimes(context, operand, MILLISECONDS);
  const [time, factor] = isDivision || right.constant !== undefined ? [left, right.constant] : [right, left.constant];
  const sum = timeSumOf(time, context);
  const scale = sum && scaleOf(sum.unit);
  if (!scale || factor === undefined || factor <= 0) return plain;
  if (sum.count !== 1) return isDivision && factor === sum.count ? timeIn(sum.unit) : plain;
  const shifted = time.meaning?.kind === "time" && time.meaning.shifted;
  if (shifted && scale.julian) return plain;
  const milliseconds = isDivision ? scale.milliseconds * factor : scale.milliseconds / factor;
  const [column] = time.origins;
  const scaledFrom = column && { column: describeColumn(column), unit: sum.unit };
  return { kind: "time", unit: unitOf({ ...scale, milliseconds }), derived: true, scaledFrom, shifted };
}
