// Arithmetic loses a column's stored form, but `due + 60` is still in the unit of `due`, and a Date must meet it so.

import type { Scale } from "../analysis.js";
import type { Context } from "./context.js";
import { distinct, type Value } from "./value.js";

export const scalesOf = ({ origins, scales = [] }: Value): readonly Scale[] => [...origins, ...scales];

const parametersOf = ({ parameters, summands = [] }: Value): readonly number[] => [...parameters, ...summands];

/** The parameters in `value` are in these units, unless something nearer to them has said otherwise. */
export function expectScales(context: Context, value: Value, scales: readonly Scale[]): void {
  if (scales.length === 0) return;
  for (const offset of parametersOf(value))
    context.scales.set(offset, distinct([...(context.scales.get(offset) ?? []), ...scales]));
}

/** Marks the result of an operation that keeps the unit of its operands. */
export function onScaleOf(operands: readonly Value[], result: Value): Value {
  return {
    ...result,
    scales: distinct(operands.flatMap(scalesOf)),
    summands: distinct(operands.flatMap(parametersOf)),
  };
}
