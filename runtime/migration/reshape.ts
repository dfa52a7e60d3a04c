// A three-way merge: the file's table gets the changes between two declarations, and keeps all else that it has.

import {
  hasName,
  sameActions,
  sameAffinity,
  sameCollation,
  sameDefault,
  sameIndex,
  sameLink,
  sameNames,
} from "../schema/compare.js";
import {
  checkSql,
  collateSql,
  defaultSql,
  foreignKeySql,
  generatedSql,
  primaryKeySql,
  referencesSql,
  typeSql,
} from "../schema/ddl.js";
import type { LiveTable } from "../schema/introspect.js";
import type { ColumnSchema, ForeignKeySchema, TableSchema } from "../schema/schema.js";
import { clauseOf, type Clause, type ClauseKind, type TableDefinition } from "../schema/table-definition.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { mentions } from "../sql-text/tokens.js";
import { sourceOf } from "./pair-tables.js";
import type { TableChange } from "./plan.js";
import { refusal } from "./refusal.js";

export interface Merge {
  readonly change: TableChange;
  /** Absent where the file has the table although it was not declared. */
  readonly before: TableSchema | undefined;
  readonly after: TableSchema;
  /** The file's table before the step's renames. Its columns and clauses match those of `live` by position. */
  readonly original: LiveTable;
  readonly live: LiveTable;
  /** The present names of the deleted columns. */
  readonly doomed: readonly string[];
}

interface Draft {
  readonly columns: { name: string; type: string }[];
  clauses: Clause[];
}

/** Whether a clause cannot outlive these columns. */
export function dependsOn(clause: Clause, columns: readonly string[]): boolean {
  return columns.some(
    (name) =>
      (clause.owner !== undefined && sameName(clause.owner, name)) ||
      hasName(clause.columns ?? [], name) ||
      (clause.kind === "check" && mentions(clause.value!, name)),
  );
}

export function reshape(merge: Merge): TableDefinition {
  const { before, after, live, doomed } = merge;
  const option = (name: "strict" | "withoutRowId"): boolean =>
    (before?.[name] ?? false) === after[name] ? live[name] : after[name];
  const draft: Draft = {
    columns: live.definition.columns.filter(({ name }) => !hasName(doomed, name)).map((column) => ({ ...column })),
    clauses: live.definition.clauses.filter((clause) => !dependsOn(clause, doomed)),
  };
  for (const column of after.columns) mergeColumn(draft, merge, column, option("strict"));
  mergeKey(draft, merge);
  mergeConstraints(draft, merge, checks);
  mergeConstraints(draft, merge, foreignKeys);
  dropLiftedUniqueness(draft, merge);
  return { name: live.name, ...draft, strict: option("strict"), withoutRowId: option("withoutRowId") };
}

function mergeColumn(draft: Draft, merge: Merge, column: ColumnSchema, strict: boolean): void {
  const { before, after, live: table, change } = merge;
  const live = findNamed(table.columns, column.name);
  const source = sourceOf(change, column.name);
  const old = live && before && source !== undefined ? findNamed(before.columns, source) : undefined;
  if (live && !live.generated && column.generated) {
    throw refusal(`${table.name}.${live.name} holds values in the file, which would be lost if it became generated.`);
  }
  if (!live) draft.columns.push({ name: column.name, type: typeSql(column, strict) });
  const own = findNamed(draft.columns, column.name)!;
  const set = (kind: ClauseKind, sql: string | false | undefined, value?: string): void => {
    draft.clauses = draft.clauses.filter((clause) => clause.owner !== own.name || clause.kind !== kind);
    if (sql) draft.clauses.push({ kind, sql, value, owner: own.name });
  };

  if (live && (!sameAffinity(table, live, column) || strict !== table.strict)) own.type = typeSql(column, strict);
  const inKey = hasName(after.primaryKey, column.name);
  const impliedByKey = inKey && hasName(table.primaryKey, column.name);
  if (!impliedByKey && (column.notNull || inKey) !== !!clauseOf(draft, own.name, "notNull")) {
    set("notNull", (column.notNull || inKey) && "NOT NULL");
  }
  const { defaultValue, collate, generated } = column;
  if (!sameDefault(old?.defaultValue, defaultValue) && !sameDefault(live?.defaultValue, defaultValue)) {
    set("default", defaultValue !== undefined && defaultSql(defaultValue), defaultValue);
  }
  if (!sameCollation(old?.collate, collate) && !sameCollation(live?.collate, collate)) {
    set("collate", collate && collateSql(collate));
  }
  if (!sameSql(live?.generated, generated)) {
    set("generated", generated && generatedSql(generated), generated);
    if (generated) set("default", undefined);
  }
}

function mergeKey(draft: Draft, { before, after, live }: Merge): void {
  const key = after.primaryKey;
  const reordered = !!before && !sameNames(before.primaryKey, key) && !sameNames(live.primaryKey, key);
  const sameColumns = key.length === live.primaryKey.length && key.every((name) => hasName(live.primaryKey, name));
  const switched =
    !!before && before.autoIncrement !== after.autoIncrement && live.autoIncrement !== after.autoIncrement;
  if (sameColumns && !reordered && !switched && (live.keyIsRowid || !after.autoIncrement)) return;
  draft.clauses = draft.clauses.filter(({ kind }) => kind !== "primary");
  if (key.length > 0) draft.clauses.push({ kind: "primary", sql: primaryKeySql(key, after.autoIncrement) });
  if (key.length === 1 && findNamed(after.columns, key[0]!)?.type === "INTEGER") {
    findNamed(draft.columns, key[0]!)!.type = "INTEGER";
  }
}

interface ConstraintKind<Item> {
  readonly kind: ClauseKind;
  itemsOf(table: TableSchema): readonly Item[];
  /** Whether the two are one constraint, perhaps with other details. */
  akin(left: Item, right: Item): boolean;
  sameDetails(left: Item, right: Item): boolean;
  clauseFor(item: Item, live: LiveTable): Omit<Clause, "kind">;
}

const checks: ConstraintKind<string> = {
  kind: "check",
  itemsOf: (table) => table.checks,
  akin: sameSql,
  sameDetails: () => true,
  clauseFor: (condition) => ({ sql: checkSql(condition) }),
};

const foreignKeys: ConstraintKind<ForeignKeySchema> = {
  kind: "foreign",
  itemsOf: (table) => table.foreignKeys,
  akin: sameLink,
  sameDetails: sameActions,
  // In a new column's own definition, ALTER TABLE can add it.
  clauseFor: (key, live) =>
    key.columns.length === 1 && !findNamed(live.columns, key.columns[0]!)
      ? { sql: referencesSql(key), owner: key.columns[0] }
      : { sql: foreignKeySql(key) },
};

function mergeConstraints<Item>(
  draft: Draft,
  { before, after, original, live }: Merge,
  { kind, itemsOf, akin, sameDetails, clauseFor }: ConstraintKind<Item>,
): void {
  const declared = before ? itemsOf(before) : [];
  const present = live.definition.clauses
    .filter((clause) => clause.kind === kind)
    .map((clause, at) => {
      const was = itemsOf(original)[at]!;
      return { clause, was, now: itemsOf(live)[at]!, declaredAs: declared.find((item) => akin(was, item)) };
    });
  const kept = new Set<Clause>();
  for (const wanted of itemsOf(after)) {
    const match = present.find(
      ({ clause, now, declaredAs }) =>
        draft.clauses.includes(clause) &&
        akin(now, wanted) &&
        (sameDetails(now, wanted) || sameDetails(declaredAs ?? now, wanted)),
    );
    // One that was declared all along and that an adopted file never had is not forced on its rows now.
    const neverHad = declared.some((item) => akin(item, wanted)) && !present.some(({ was }) => akin(was, wanted));
    if (match) kept.add(match.clause);
    else if (!neverHad) draft.clauses.push({ kind, ...clauseFor(wanted, live) });
  }
  const superseded = present
    .filter(({ now, declaredAs }) => declaredAs !== undefined || itemsOf(after).some((item) => akin(now, item)))
    .map(({ clause }) => clause);
  draft.clauses = draft.clauses.filter((clause) => kept.has(clause) || !superseded.includes(clause));
}

/** In an adopted file, a UNIQUE constraint may be what stands for a declared unique index. */
function dropLiftedUniqueness(draft: Draft, { before, after, original, live }: Merge): void {
  const declares = (table: TableSchema | undefined, { columns = [] }: Clause): boolean =>
    !!table?.indices.some((index) => sameIndex(index, { name: "", columns, unique: true }));
  const lifted = live.definition.clauses.filter(
    (clause, at) =>
      clause.kind === "unique" && declares(before, original.definition.clauses[at]!) && !declares(after, clause),
  );
  draft.clauses = draft.clauses.filter((clause) => !lifted.includes(clause));
}
