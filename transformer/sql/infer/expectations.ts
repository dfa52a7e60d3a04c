// What parameters meet. A value knows which parameters flow into it, so an expectation of it reaches them all.

import type { Expectation, ValueClasses } from "../analysis.js";
import type { Context, Place } from "./context.js";
import { expectScales, scalesOf } from "./scales.js";
import { describeColumn, isWithin, NUMBER, originOf, type Value } from "./value.js";

type Wanted = Omit<Expectation, "rejectsNull">;

export function expect(context: Context, value: Value, wanted: Wanted): void {
  for (const offset of value.parameters) {
    const earlier = context.expectations.get(offset);
    if (!earlier || (wanted.column && (!earlier.column || wanted.use === "assigned"))) {
      context.expectations.set(offset, wanted);
    }
  }
}

export function expectArgument(context: Context, value: Value, target: string, classes: ValueClasses): void {
  expect(context, value, { use: "argument", target, classes });
}

export function rejectNull(context: Context, value: Value, target: string): void {
  for (const offset of value.nullFrom) context.nullRejections.set(offset, target);
}

/** The parameters in `value` must be like `other`, which stands at `place`. */
export function expectLike(context: Context, value: Value, other: Value, place: Place): void {
  expectScales(context, value, scalesOf(other));
  if (value.parameters.length === 0) return;
  const column = originOf(other);
  if (column) {
    const classes = other.classes ?? context.world.options.classesOf(column);
    expect(context, value, { use: "compared", target: describeColumn(column), classes, column });
  } else if (other.classes?.length) {
    const target = context.textOf(place).replace(/\s+/g, " ");
    expect(context, value, { use: "compared", target, classes: isWithin(other, NUMBER) ? NUMBER : other.classes });
  }
}

/** Parameters that are alternatives to a column, as in `coalesce(:title, title)`, take its stored form. */
export function expectAlike(context: Context, choice: Value): Value {
  const column = choice.parameters.length > 0 && originOf(choice);
  if (!column) return choice;
  const classes = context.world.options.classesOf(column);
  expect(context, choice, { use: "argument", target: describeColumn(column), classes, column });
  return choice;
}
