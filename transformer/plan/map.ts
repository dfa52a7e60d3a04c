import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { isNullable } from "../model/leaves.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import { setItemOf } from "./argument.js";
import { absenceOf } from "./column-read.js";
import type { CollectorPlan, ValueRead } from "./plan.js";
import { columnsOf, type Group, type RowPlanner } from "./row-planner.js";
import { rowCountOf } from "./tuple.js";

/** One side of a map: an object, or the column at `index`. */
interface Side {
  readonly type: TypeModel;
  readonly index: number;
  readonly group: Group | undefined;
}

function openSide(
  planner: RowPlanner,
  type: TypeModel,
  index: number,
  optional: boolean,
  signature: SignatureModel,
): Side | undefined {
  if (planner.isScalar(type, index)) return { type, index, group: undefined };
  if (type.object) return { type, index, group: planner.openOptional(type, optional) };
  planner.reporter.report(messages.notAMapSide(type.text), signature.returnLocation);
  return undefined;
}

/** Columns that can all be NULL in a row that matched are joined by one of their table that cannot, if there is one. */
function withWitness({ source: { columns }, choice }: RowPlanner, indices: number[]): number[] {
  const isRequired = (index: number): boolean => columns[index]!.whenMatched.kind === "never";
  const item = choice.itemOf(indices[0]!);
  if (item === undefined || indices.some(isRequired)) return indices;
  const witness = [...columns.keys()].find((index) => choice.itemOf(index) === item && isRequired(index));
  return witness === undefined ? indices : [...indices, witness];
}

/** The columns whose NULLs show that a row of the join has no value. */
function absenceColumns(planner: RowPlanner, { type, index, group }: Side, value: ValueRead): number[] | undefined {
  if (group) return group.onlyWhenMatched ? withWitness(planner, planner.ownColumns(value, group)) : undefined;
  const { nullability, whenMatched } = planner.source.columns[index]!;
  const isOuterJoined = nullability.kind !== "never" && JSON.stringify(nullability) !== JSON.stringify(whenMatched);
  return isOuterJoined || (nullability.kind === "unknown" && !isNullable(type))
    ? withWitness(planner, [index])
    : undefined;
}

export function planMap(
  planner: RowPlanner,
  type: TypeModel,
  signature: SignatureModel,
): { value: ValueRead; collector: CollectorPlan } | undefined {
  const [keyType, valueType] = type.library!.typeArguments as [TypeModel, TypeModel];
  const last = planner.source.columns.length - 1;
  const setItem = planner.isScalar(valueType, last) ? undefined : setItemOf(valueType);
  const element = setItem ?? valueType.element;
  const many = element !== undefined && !planner.holdsWhole(valueType, last);
  const itemType = many ? element : valueType;
  const count = many ? rowCountOf(valueType) : undefined;
  const keySide = openSide(planner, keyType, 0, isNullable(keyType), signature);
  const valueSide = openSide(planner, itemType, last, many || isNullable(itemType), signature);
  if (!keySide || !valueSide) return undefined;
  // A scalar side has its column by position, so an object on the other side must not be offered it as a rival.
  for (const { group, index } of [keySide, valueSide]) if (!group) planner.choice.reserve(index);
  const read = ({ type, index, group }: Side, label: string, skipsAbsent: boolean): ValueRead | undefined =>
    group
      ? planner.fill(group, skipsAbsent ? "fail" : absenceOf(type))
      : planner.column({ type, label: () => label, onlyWhenMatched: skipsAbsent }, index);
  const key = read(keySide, "the map's key", false);
  const value = read(valueSide, "the map's value", many);
  if (!key || !value) return undefined;
  const absentWhenNull = many ? absenceColumns(planner, valueSide, value) : undefined;
  return {
    value,
    collector: {
      kind: "grouped",
      key,
      keyColumns: columnsOf(key),
      many,
      ...(absentWhenNull && { absentWhenNull }),
      ...(setItem && { distinctColumns: [...planner.choice.used] }),
      ...(count && { count }),
    },
  };
}
