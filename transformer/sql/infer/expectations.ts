// What parameters meet. A value knows which parameters flow into it, so an expectation of it reaches them all.

import type { Use } from "../../meaning/misfit.js";
import type { ValueClasses } from "../../meaning/storage-classes.js";
import type { Expectation } from "../analysis.js";
import type { Context, Place } from "./context.js";
import { meaningOf } from "./meanings.js";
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
export function expectLike(context: Context, value: Value, other: Value, place: Place, use: Use): void {
  if (value.parameters.length === 0) return;
  const column = originOf(other);
  const how = { use: "compared", ...(use === "ordered" && { isOrdered: true }) } as const;
  if (column) {
    const classes = other.classes ?? context.world.options.classesOf(column);
    expect(context, value, { ...how, target: describeColumn(column), classes, column });
  } else if (other.classes?.length) {
    const classes = isWithin(other, NUMBER) ? NUMBER : other.classes;
    expect(context, value, { ...how, target: context.labelOf(place), classes });
    const meaning = meaningOf(other, context);
    for (const offset of meaning ? value.parameters : [])
      if (!context.parameterMeanings.has(offset)) context.parameterMeanings.set(offset, meaning!);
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
