import type { Name, ResolveType, SetAssignment } from "sqlite3-parser";
import { foldCase } from "../../../runtime/schema/identifier.js";
import type { ColumnSchema } from "../../../runtime/schema/schema.js";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { Context, Place } from "./context.js";
import { checkEncryptedAssignment } from "./encryption.js";
import { expect, rejectNull } from "./expectations.js";
import { inferRow } from "./expression.js";
import { reportUnknownColumn } from "./names.js";
import { columnIndex } from "./relation.js";
import { expectScales } from "./scales.js";
import type { Field, Scope, Source } from "./scope.js";
import { describeColumn, toRef, UNKNOWN_VALUE, type Origin, type Value } from "./value.js";

/** How a statement writes its table. */
export interface Write {
  readonly target: Source;
  readonly isInsert: boolean;
  readonly onConflict: ResolveType | undefined;
}

/** The values that a statement gives to columns. */
export type Assigned = Map<Field, Value>;

export function findTargetField(name: Name, target: Source, scope: Scope): Field | undefined {
  const field = target.fields[columnIndex(target.relation, foldCase(name.text)) ?? -1];
  if (!field) reportUnknownColumn(name, [target], scope);
  else if (field.column.schema?.generated !== undefined) {
    scope.context.suspect(statementMessages.writesGenerated(`${target.table}.${field.column.name}`), name);
  }
  return field;
}

export const hasDefault = (column: ColumnSchema | undefined): boolean =>
  column?.defaultValue !== undefined && !/^[\s(]*null[\s)]*$/i.test(column.defaultValue);

/** Whether a column must be given something other than NULL. On insert, a NULL rowid asks for a new one. */
export function isRequired(field: Field, { isInsert }: Write): boolean {
  if (field.index === field.source.relation.rowid) return !isInsert;
  return field.column.value.origins.length > 0 && field.column.value.nullability.kind === "never";
}

/** A time in another unit would be stored without complaint, and read as a wrong date or not at all. */
function checkTimeUnit(context: Context, column: Origin, { scales = [] }: Value, place: Place): void {
  const unit = context.world.options.timeUnitOf?.(toRef(column));
  const given = scales.find((scale) => typeof scale === "string");
  const isReadable = given === unit || (given === "julian day" && unit === "text");
  if (unit && given && !isReadable) {
    context.violation(statementMessages.wrongTimeUnit(describeColumn(column), unit, given), place);
  }
}

export function assign(field: Field, value: Value, place: Place, write: Write, { context }: Scope): void {
  const { column } = field;
  const [origin] = column.value.origins;
  const target = origin ? describeColumn(origin) : `${write.target.table}.${column.name}`;
  checkEncryptedAssignment(context, origin, value, place);
  if (origin) checkTimeUnit(context, origin, value, place);
  expectScales(context, value, column.value.origins);
  expect(context, value, {
    use: "assigned",
    target,
    classes: column.value.classes,
    ...(origin && { column: toRef(origin) }),
  });
  if (!isRequired(field, write) || (write.onConflict === "Replace" && hasDefault(column.schema))) return;
  if (value.classes?.length === 0 && value.nullability.kind === "possible") {
    context.violation(statementMessages.nullIntoRequired(target), place);
  }
  if (write.onConflict !== "Ignore") rejectNull(context, value, target);
}

export function inferSets(sets: readonly SetAssignment[], write: Write, scope: Scope): Assigned {
  const assigned: Assigned = new Map();
  for (const { colNames, expr } of sets) {
    const values = inferRow(expr, scope);
    if (values.length > 0 && values.length !== colNames.length) {
      scope.context.suspect(statementMessages.columnCount("This", values.length, "SET names", colNames.length), expr);
    }
    colNames.forEach((name, index) => {
      const field = findTargetField(name, write.target, scope);
      const value = values[index] ?? UNKNOWN_VALUE;
      if (!field) return;
      assign(field, value, expr, write, scope);
      assigned.set(field, value);
    });
  }
  return assigned;
}
