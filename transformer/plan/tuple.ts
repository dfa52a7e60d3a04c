// A tuple type is one row, with a column for each item, or else a list of rows whose length is checked.

import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import { absenceOf } from "./column-read.js";
import type { CollectorPlan, RowCount, TupleRead, ValueRead } from "./plan.js";
import type { RowPlanner } from "./row-planner.js";

/** Nothing for an array, which has room for any number. */
export function rowCountOf({ tuple }: TypeModel): RowCount | undefined {
  return tuple && { least: tuple.required, ...(!tuple.hasRest && { most: tuple.items.length }) };
}

/** The types of the first `length` items, if the tuple can be that long and no item follows its rest item. */
function itemsOf(type: TypeModel, length: number): TypeModel[] | undefined {
  const { items, required, hasRest } = type.tuple!;
  const endsInRest = hasRest && type.member(String(items.length - 2)) !== undefined;
  if (length < required || (hasRest ? !endsInRest : length > items.length)) return undefined;
  return Array.from({ length }, (_, index) => items[index] ?? items.at(-1)!);
}

/** Whether a whole result, such as `[string, number]`, is one row. `[Note, Note]` and `[T, ...T[]]` are several. */
export function isOneRow(planner: RowPlanner, { tuple }: TypeModel): boolean {
  if (!tuple || tuple.hasRest || planner.source.columns.length === 1) return false;
  return tuple.items.some(
    (item, index) => (!item.object && !item.isRow && !item.tuple) || planner.decodes(item, index),
  );
}

export function planTupleRow(planner: RowPlanner, type: TypeModel, signature: SignatureModel): TupleRead | undefined {
  const names = planner.source.columns.map(({ name }) => name);
  const types = itemsOf(type, names.length);
  if (!types) return void planner.reporter.report(messages.tupleLength(type.text, names), signature.returnLocation);
  const unfit = types.find((item, index) => !planner.isScalar(item, index));
  if (unfit) return void planner.reporter.report(messages.notATupleItem(unfit.text), signature.returnLocation);
  const items = types.map((item, index) =>
    planner.column({ type: item, label: () => `item ${index + 1} of the tuple`, onlyWhenMatched: false }, index),
  );
  return { kind: "tuple", items };
}

/** For a tuple of all rows. `value` reads a row as the union of its items. */
export function planCountedRows(planner: RowPlanner, type: TypeModel, value: ValueRead): CollectorPlan {
  const { items, hasRest } = type.tuple!;
  const collector = { kind: "countedRows", count: rowCountOf(type)!, whenEmpty: absenceOf(type) } as const;
  if (hasRest || value.kind !== "column" || new Set(items).size === 1) return collector;
  // Which row comes at which position is known only at run time, so a misfit is left to that.
  const read = (item: TypeModel): ValueRead =>
    planner.column({ type: item, label: () => "the result", onlyWhenMatched: false }, value.index, new Reporter());
  return { ...collector, items: items.map(read) };
}
