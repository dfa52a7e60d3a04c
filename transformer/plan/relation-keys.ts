// The two columns that a relation joins, held against the foreign keys of the schema.

import type { Collation } from "../../runtime/dao/identity.js";
import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import type { ColumnRef } from "../sql/analysis.js";
import { holdSameKey, isSameColumn, lineageOf, parentsOf, refersTo } from "./foreign-key-graph.js";
import type { Scope } from "./scope.js";

const tableOf = ({ database }: Scope, { table }: ColumnRef) => findNamed(database.schema.tables, table);
const isJust = (columns: readonly string[] = [], { column }: ColumnRef): boolean =>
  columns.length === 1 && sameName(columns[0]!, column);
const isPrimaryKey = (scope: Scope, ref: ColumnRef): boolean => isJust(tableOf(scope, ref)?.primaryKey, ref);
const describe = ({ table, column }: ColumnRef): string => `${table}.${column}`;

/** Nothing for BINARY. */
export function collationOf(scope: Scope, ref: ColumnRef | undefined): Collation | undefined {
  const name = scope.column(ref)?.property.annotations.ColumnInfo?.options.collate?.toUpperCase();
  return name === "NOCASE" || name === "RTRIM" ? name : undefined;
}

function isUnique(scope: Scope, ref: ColumnRef): boolean {
  const indices = tableOf(scope, ref)?.indices ?? [];
  return isPrimaryKey(scope, ref) || indices.some(({ unique, columns }) => unique && isJust(columns, ref));
}

/** How values of `from` are looked up in `to`. A foreign key compares under the collation of the key it refers to. */
export function matchingCollation(
  scope: Scope,
  from: ColumnRef | undefined,
  to: ColumnRef | undefined,
): Collation | undefined {
  if (!from || !to) return collationOf(scope, to);
  // Two rows with the same foreign key are also compared as that key is.
  const keys = isSameColumn(from, to) ? parentsOf(scope, to) : lineageOf(scope, from);
  const key = keys.find((each) => refersTo(scope, to, each));
  if (key) return collationOf(scope, key);
  return collationOf(scope, to) ?? (isUnique(scope, from) ? collationOf(scope, from) : undefined);
}

/** The foreign keys of one table, a pair of columns at a time. */
function referencesFrom(scope: Scope, table: string): { child: ColumnRef; parent: ColumnRef }[] {
  const names = findNamed(scope.database.schema.tables, table)?.foreignKeys.flatMap(({ columns }) => columns) ?? [];
  return names.flatMap((column) =>
    parentsOf(scope, { table, column }).map((parent) => ({ child: { table, column }, parent })),
  );
}

/** Whether the schema says whose keys a column holds. Any other column may be an undeclared reference. */
function holdsKnownKeys(scope: Scope, ref: ColumnRef): boolean {
  if (parentsOf(scope, ref).length > 0 || (isPrimaryKey(scope, ref) && scope.table(ref.table)?.autoGenerate))
    return true;
  return scope.database.schema.tables.some(({ name }) =>
    referencesFrom(scope, name).some(({ parent }) => isSameColumn(parent, ref)),
  );
}

function contradictedKey(scope: Scope, own: ColumnRef, other: ColumnRef) {
  const [parent] = parentsOf(scope, own);
  if (parent)
    return sameName(parent.table, other.table) || holdsKnownKeys(scope, other) ? { child: own, parent } : undefined;
  // `book.id` for `author.id`, where `book.authorId` refers to that.
  if (!isPrimaryKey(scope, own) || !isPrimaryKey(scope, other)) return undefined;
  return referencesFrom(scope, own.table).find((each) => isSameColumn(each.parent, other));
}

/** The problem with joining two columns, if a foreign key says that they hold different things. */
export function foreignKeyContradiction(scope: Scope, left: ColumnRef, right: ColumnRef): Problem | undefined {
  if (holdSameKey(scope, left, right) || [left, right].some((each) => !tableOf(scope, each))) return undefined;
  const key = contradictedKey(scope, right, left) ?? contradictedKey(scope, left, right);
  return key && messages.relationAgainstKey(describe(left), describe(right), describe(key.child), describe(key.parent));
}
