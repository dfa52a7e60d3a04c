// The statements of `updateAll` and `deleteAll`.

import type { TableProperty } from "../dao/descriptors.js";
import { quote } from "../schema/identifier.js";
import { isFragment } from "../sql.js";
import { BadValue } from "../values/bad-value.js";
import { EVERY_ROW } from "./filter.js";
import { Test } from "./operators.js";
import { bound, clause, columnOf, comparable, joined, nameOf, requireRecord, storedForm } from "./source.js";
import { fragmentClause, unknownProperty, valueAt, type Clause } from "./source.js";
import { distinctColumns, isWindowed, selectSql, whereClause, type View } from "./view.js";

export function deleteStatement(view: View): Clause {
  return clause("DELETE FROM ", view.source.from, target(view));
}

export function updateStatement(view: View, changes: unknown): Clause & { encryptedParameters?: number[] } {
  const { properties, from } = view.source;
  const assignments: Clause[] = [];
  const encryptedParameters: number[] = [];
  let parameters = 0;
  for (const [name, value] of Object.entries(requireRecord(changes, "the changes"))) {
    const columns = properties.filter(({ path }) => path[0] === name);
    if (columns.length === 0) throw unknownProperty(properties, name);
    if (value === undefined) throw new BadValue(`${name} is undefined. Use null to clear it, or leave it out.`);
    if (value instanceof Test) throw new BadValue(`${name} is a comparison, which belongs in where().`);
    if (columns.every(({ generated }) => generated)) throw new BadValue(`${name} is generated, and cannot be set.`);
    if (columns[0]!.path.length > 1 && value !== null) requireRecord(value, name);
    for (const property of columns.filter(({ generated }) => !generated)) {
      const assigned = assignedTo(property, value);
      if (property.encrypted) encryptedParameters.push(parameters);
      parameters += assigned.parameters.length;
      assignments.push(clause(`${quote(property.column)} = `, assigned));
    }
  }
  if (assignments.length === 0) throw new BadValue("there is no change to make.");
  const statement = clause("UPDATE ", from, " SET ", joined(assignments, ", "), target(view));
  return encryptedParameters.length > 0 ? { ...statement, encryptedParameters } : statement;
}

/** `change` is the new value of the property, or of the embedded object that holds it. */
function assignedTo(property: TableProperty, change: unknown): Clause {
  const { path, nullable } = property;
  const value = valueAt(change, path.slice(1));
  if (isFragment(value)) {
    comparable(property);
    return fragmentClause(value);
  }
  if (value !== null && value !== undefined) return bound(storedForm(property, value));
  const holder = path.length > 1 && valueAt(change, path.slice(1, -1));
  // The column of a nullable embedded object takes NULL even where, in an object that is there, the property does not.
  if (!nullable || (holder && !readsNull(property))) throw new BadValue(`${nameOf(path)} cannot be null or absent.`);
  return bound(null);
}

function readsNull(property: TableProperty): boolean {
  try {
    property.read(null);
    return true;
  } catch {
    return false;
  }
}

/** The WHERE that picks just the rows of the selection. */
function target(view: View): Clause {
  if (view.conditions.includes(EVERY_ROW)) {
    throw new BadValue("the filter tests nothing. To change every row, leave out where().");
  }
  if (distinctColumns(view)) throw new BadValue("distinct() does not say which of the equal rows to change.");
  if (!isWindowed(view)) return whereClause(view);
  const { source } = view;
  const key = source.key.map((column) => columnOf(source, column)).join(", ");
  return clause(` WHERE (${key}) IN (`, selectSql(view, source.key), ")");
}
