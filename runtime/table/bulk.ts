// The statements of `updateAll` and `deleteAll`.

import { resultList } from "../dao/write-sql.js";
import type { Collector, Query, TableProperty } from "../dao/descriptors.js";
import { quote } from "../sql-text/identifier.js";
import { isFragment } from "../sql.js";
import { BadValue } from "../values/bad-value.js";
import { EVERY_ROW } from "./filter.js";
import { Test } from "./operators.js";
import {
  bound,
  clause,
  columnOf,
  comparable,
  fragmentClause,
  joined,
  nameOf,
  requireRecord,
  storedForm,
  unknownProperty,
  valueAt,
  type Clause,
} from "./source.js";
import { distinctColumns, isWindowed, selectSql, whereClause, type View } from "./view.js";

export function deleteStatement(view: View): Clause {
  return clause("DELETE FROM ", view.source.from, target(view));
}

/** With a `collector`, it returns the changed rows for a check, and the collector counts them. */
export function updateStatement(view: View, changes: unknown): Clause & Partial<Query> {
  const { properties, from, shape } = view.source;
  const assignments: Clause[] = [];
  const encryptedParameters: number[] = [];
  let parameters = 0;
  let doubtful = false;
  for (const [name, change] of Object.entries(requireRecord(changes, "the changes"))) {
    const columns = properties.filter(({ path }) => path[0] === name);
    if (columns.length === 0) throw unknownProperty(properties, name);
    if (change === undefined) throw new BadValue(`${name} is undefined. Use null to clear it, or leave it out.`);
    if (change instanceof Test) throw new BadValue(`${name} is a comparison, which belongs in where().`);
    if (columns.every(({ generated }) => generated)) throw new BadValue(`${name} is generated, and cannot be set.`);
    const embedded = columns[0]!.path.length > 1 && change !== null && requireRecord(change, name);
    if (isFragment(embedded)) throw new BadValue(`${name} is embedded. Give an object with all its parts.`);
    for (const property of columns.filter(({ generated }) => !generated)) {
      const assigned = assignedTo(property, valueAt(change, property.path.slice(1)));
      if (embedded && assigned.parameters[0] === null) doubtful = true;
      if (property.encrypted) encryptedParameters.push(parameters);
      parameters += assigned.parameters.length;
      assignments.push(clause(`${quote(property.column)} = `, assigned));
    }
  }
  if (assignments.length === 0) throw new BadValue("there is no change to make.");
  // The columns of a nullable embedded object all take NULL. Only the entity's reader knows which of its parts do.
  const returning = doubtful ? ` RETURNING ${resultList(properties.map(({ column }) => column))}` : "";
  return {
    ...clause("UPDATE ", from, " SET ", joined(assignments, ", "), target(view), returning),
    ...(encryptedParameters.length > 0 && { encryptedParameters }),
    ...(doubtful && { ...shape, writes: true, collector: countReadable }),
  };
}

const countReadable: Collector = {
  firstOnly: false,
  collect(rows, read, related) {
    if (rows[0]) read(rows[0], related);
    return rows.length;
  },
};

function assignedTo(property: TableProperty, value: unknown): Clause {
  if (isFragment(value)) {
    comparable(property);
    return fragmentClause(value);
  }
  if (value !== null && value !== undefined) return bound(storedForm(property, value));
  if (!property.nullable) throw new BadValue(`${nameOf(property.path)} cannot be null or absent.`);
  return bound(null);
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
