// A return type has three layers, each planned alone: the wrapper, the container and the row.

import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { isNullable } from "../model/leaves.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import { setItemOf } from "./argument.js";
import { absenceOf } from "./column-read.js";
import { checkBorrowedColumns } from "./borrowed-columns.js";
import { planMap } from "./map.js";
import type { CollectorPlan, ResultPlan, ValueRead, Wrapper } from "./plan.js";
import type { RowPlanner } from "./row-planner.js";
import { isOneRow, planCountedRows, planTupleRow } from "./tuple.js";

const WRAPPERS: ReadonlyMap<string | undefined, Wrapper> = new Map([
  ["Promise", "promise"],
  ["Live", "live"],
  ["AsyncIterable", "stream"],
  ["PagingSource", "paging"],
] as const);

export interface Unwrapped {
  readonly wrapper: Wrapper;
  readonly inner: TypeModel;
}

export function unwrap({ library }: TypeModel): Unwrapped | undefined {
  const wrapper = WRAPPERS.get(library?.name);
  return wrapper && { wrapper, inner: library!.typeArguments[0]! };
}

export function isMap({ library }: TypeModel): boolean {
  return library?.name === "Map" || library?.name === "ReadonlyMap";
}

function untypedRow(planner: RowPlanner): ValueRead {
  const { columns } = planner.source;
  const members = columns.flatMap((column, index) => {
    planner.choice.used.add(index);
    if (columns.findIndex(({ name }) => name === column.name) === index)
      return [{ name: column.name, value: { kind: "asIs", index } as const }];
    planner.reporter.report(messages.duplicateColumn(column.name), planner.source.locate(column));
    return [];
  });
  return { kind: "object", typeName: "Row", construction: { kind: "literal", nulls: [] }, members };
}

/** With `mayBeAbsent`, a `null` in the type can stand for a row of nothing but NULLs. */
export function planRow(
  planner: RowPlanner,
  type: TypeModel,
  mayBeAbsent: boolean,
  signature: SignatureModel,
): ValueRead | undefined {
  const { columns } = planner.source;
  const fail = (problem: ReturnType<typeof messages.notARow>): undefined =>
    void planner.reporter.report(problem, signature.returnLocation);
  if (type.special === "unresolved") return undefined;
  if (type.special === "void") return fail(messages.rowsReturnVoid());
  if (planner.isUntypedRow(type) || (type.special === "any" && columns.length > 1)) return untypedRow(planner);
  if (type.tuple && !(columns.length === 1 && planner.isScalar(type, 0))) return planTupleRow(planner, type, signature);
  if (planner.isScalar(type, 0) && (columns.length === 1 || !type.object)) {
    if (columns.length > 1)
      return fail(
        messages.scalarNeedsOneColumn(
          type.text,
          columns.map(({ name }) => name),
        ),
      );
    return planner.column(
      { type, label: () => "the result", onlyWhenMatched: false, typeLocation: signature.rowTypeLocation },
      0,
    );
  }
  if (!type.object) return fail(messages.notARow(type.text));
  const optional = mayBeAbsent && isNullable(type);
  return planner.fill(planner.openOptional(type, optional), optional ? absenceOf(type) : "fail");
}

function planContainer(
  planner: RowPlanner,
  type: TypeModel,
  signature: SignatureModel,
): { value: ValueRead; collector: CollectorPlan } | undefined {
  // An array or a map can also be what one column holds, as JSON or through a converter.
  const holdsWhole = planner.source.columns.length === 1 && planner.holdsWhole(type, 0);
  if (isMap(type) && !holdsWhole) return planMap(planner, type, signature);
  const setItem = planner.isScalar(type, 0) ? undefined : setItemOf(type);
  const element = holdsWhole || isOneRow(planner, type) ? undefined : (setItem ?? type.element);
  const value = planRow(planner, element ?? type, element !== undefined, signature);
  if (!value) return undefined;
  if (setItem) return { value, collector: { kind: "distinctRows", columns: [...planner.choice.used] } };
  if (element && type.tuple) return { value, collector: planCountedRows(planner, type, value) };
  const first = ({ null: "firstOrNull", undefined: "firstOrUndefined", fail: "exactlyOne" } as const)[absenceOf(type)];
  return { value, collector: { kind: element ? "allRows" : first } };
}

/** `reads` are the tables of the statement itself. */
export function planResult(
  planner: RowPlanner,
  { wrapper, inner }: Unwrapped,
  signature: SignatureModel,
  reads: readonly string[],
): ResultPlan | undefined {
  const isRowByRow = wrapper === "stream" || wrapper === "paging";
  const row = isRowByRow ? planRow(planner, inner, true, signature) : undefined;
  const planned: { value: ValueRead; collector?: CollectorPlan } | undefined = isRowByRow
    ? row && { value: row }
    : planContainer(planner, inner, signature);
  if (!planned) return undefined;
  checkBorrowedColumns(planner);
  const unused = planner.source.columns.filter((_, index) => !planner.choice.used.has(index));
  if (unused[0] && !planner.reporter.failed) {
    planner.reporter.report(messages.unusedColumns(unused.map(({ name }) => name)), planner.source.locate(unused[0]));
  }
  return {
    wrapper,
    shape: planner.shape(planned.value),
    ...(planned.collector && { collector: planned.collector }),
    ...((wrapper === "live" || wrapper === "paging") && { tables: [...new Set([...reads, ...planner.tables])] }),
  };
}
