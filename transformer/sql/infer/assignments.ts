import type { Name, ResolveType, SetAssignment } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import type { ColumnSchema } from "../../../runtime/schema/schema.js";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { Context, Place } from "./context.js";
import { checkEncryptedAssignment } from "./encryption.js";
import { expect, rejectNull } from "./expectations.js";
import { inferRow } from "./expression.js";
import { checkStoredJson } from "./json-writes.js";
import { checkStored, type Placed } from "./meaning-checks.js";
import { reportUnknownColumn } from "./names.js";
import { columnIndex } from "./relation.js";
import type { Field, Scope, Source } from "./scope.js";
import { checkAndInSet, checkIntegerDivision, checkNullableAssignment } from "./traps.js";
import { describeColumn, toRef, UNKNOWN_VALUE, type Value } from "./value.js";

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

/** Checks that a column can read back what it is given. `target` is its name. */
export function checkAssignedValue(context: Context, target: string, column: Value, given: Placed): void {
  const { meaning, affinity } = column;
  if (!meaning) return;
  checkStored(context, { label: target, meaning }, affinity, given);
  if (meaning.kind === "json") checkStoredJson(target, meaning.shape, given, context);
  if (meaning.kind === "number" && !meaning.whole) checkIntegerDivision(given.value, context);
}

export function assign(field: Field, value: Value, place: Place, write: Write, { context }: Scope): void {
  const { column } = field;
  const [origin] = column.value.origins;
  const target = origin ? describeColumn(origin) : `${write.target.table}.${column.name}`;
  checkEncryptedAssignment(context, origin, value, place);
  checkAssignedValue(context, target, column.value, { value, place });
  expect(context, value, {
    use: "assigned",
    target,
    classes: column.value.classes,
    ...(origin && { column: toRef(origin) }),
  });
  if (!isRequired(field, write) || (write.onConflict === "Replace" && hasDefault(column.schema))) return;
  if (value.classes?.length === 0 && value.nullability.kind === "possible") {
    context.violation(statementMessages.nullIntoRequired(target), place);
  } else if (write.onConflict !== "Ignore") checkNullableAssignment({ value, place }, column.name, target, context);
  if (write.onConflict !== "Ignore") rejectNull(context, value, target);
}

export function inferSets(sets: readonly SetAssignment[], write: Write, scope: Scope): Assigned {
  const assigned: Assigned = new Map();
  for (const set of sets) {
    const { colNames, expr } = set;
    const values = inferRow(expr, scope);
    if (values.length > 0 && values.length !== colNames.length) {
      scope.context.suspect(statementMessages.columnCount("This", values.length, "SET names", colNames.length), expr);
    }
    colNames.forEach((name, index) => {
      const field = findTargetField(name, write.target, scope);
      const value = values[index] ?? UNKNOWN_VALUE;
      if (!field) return;
      checkAndInSet(set, field, scope);
      assign(field, value, expr, write, scope);
      assigned.set(field, value);
    });
  }
  return assigned;
}
