// The one planner, behind `autoMigrations` and `autoUpgrade()`. It looks at the file as it goes, and so carries along
// whatever the schemas do not mention. It expects a transaction, with foreign keys off.

import { findObject, listObjects, type LiveObject } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { hasName, sameFts } from "../schema/compare.js";
import { createTableSql } from "../schema/ddl.js";
import { createFtsTableSql } from "../schema/fts-ddl.js";
import { readFts } from "../schema/introspect.js";
import type { FtsTableSchema } from "../schema/schema.js";
import { printColumn } from "../schema/table-definition.js";
import { doubleQuote, findNamed, namesOf, quote, sameName } from "../sql-text/identifier.js";
import { canAlter } from "./alter-columns.js";
import { createIndices, dropStaleIndices } from "./alter-indices.js";
import { applyRenames } from "./apply-renames.js";
import { assertNoneUsesDeleted, assertNoNewFaults, findFaults } from "./dependents.js";
import { dropVanished, syncFts, syncViews } from "./derived.js";
import { assertNoKeyIsMissing } from "./missing-keys.js";
import { rowHolders, valueFor } from "./pair-tables.js";
import type { TableChange, Transition } from "./plan.js";
import { buildSuccessor, copyRows, replaceWithSuccessor, SUCCESSOR, type Source } from "./rebuild.js";
import { refusal } from "./refusal.js";
import { reshape } from "./reshape.js";

export function* migrateSchema(declared: Transition): Steps {
  yield* assertNoKeyIsMissing(declared);
  const faults = yield* findFaults();
  const transition = withUndeclaredTables(declared, yield* listObjects());
  const { before, after, changes } = transition;
  const isTableName = (name: string): boolean => hasName(namesOf(rowHolders(after)), name);
  yield* dropVanished(before, after, isTableName);
  const { merges, aliases, doomedTables } = yield* applyRenames(transition);

  const sourceFor = ({ from, fill }: TableChange): Source => {
    return { table: aliases.find(({ oldName }) => oldName === from)!, others: aliases, fill };
  };
  const rebuilt: string[] = [];
  const [additions, removals]: [string[], string[]] = [[], []];
  for (const merge of merges) {
    const { live, doomed } = merge;
    const definition = reshape(merge);
    if (canAlter(merge, definition)) {
      const alter = `ALTER TABLE ${doubleQuote(live.name)}`;
      const added = definition.columns.filter(({ name }) => !findNamed(live.columns, name));
      additions.push(...added.map((column) => `${alter} ADD COLUMN ${printColumn(definition, column)}`));
      removals.push(...doomed.map((name) => `${alter} DROP COLUMN ${doubleQuote(name)}`));
    } else {
      yield* buildSuccessor(live, definition, sourceFor(merge.change));
      rebuilt.push(live.name);
    }
    yield* dropStaleIndices(merge);
  }
  for (const tableChange of changes) {
    const fts = findNamed(after.ftsTables, tableChange.to);
    if (fts && (yield* buildFtsSuccessor(fts, tableChange, sourceFor(tableChange)))) rebuilt.push(fts.name);
  }

  yield* change(...doomedTables.map((name) => `DROP TABLE ${doubleQuote(name)}`));
  for (const name of rebuilt) yield* replaceWithSuccessor(name);
  yield* change(...additions);
  yield* dropVanished(before, after);
  const created = rowHolders(after).filter(({ name }) => !changes.some(({ to }) => sameName(to, name)));
  yield* change(...created.map((table) => ("indices" in table ? createTableSql(table) : createFtsTableSql(table))));
  yield* createIndices(after.tables);
  yield* syncFts(after);
  yield* syncViews(after.views);
  yield* assertNoneUsesDeleted();
  // Last, because SQLite drops a column only once no view needs it.
  yield* change(...removals);
  yield* assertNoNewFaults(faults);
}

/** A newly declared table may be in the file already. Then it is changed to fit, and keeps its rows. */
function withUndeclaredTables(transition: Transition, objects: readonly LiveObject[]): Transition {
  const { before, after, changes } = transition;
  const known = [...namesOf([...before.tables, ...before.ftsTables]), ...changes.map(({ to }) => to)];
  const found = namesOf(rowHolders(after))
    .filter((name) => !hasName(known, name) && findObject(objects, name)?.type === "table")
    .map((name) => ({ from: name, to: name, renames: [], deleted: [], fill: [] }));
  return { ...transition, changes: [...changes, ...found] };
}

/** A virtual table cannot be altered, so here renames and deletions are made by the copy. Tells whether it made one. */
function* buildFtsSuccessor(fts: FtsTableSchema, { renames, deleted }: TableChange, source: Source): Steps<boolean> {
  const live = readFts(yield* listObjects(), fts.name)!;
  const surviving = live.columns
    .filter(({ name }) => !hasName(deleted, name))
    .map((column) => ({ ...column, old: column.name, name: valueFor(renames, column.name) ?? column.name }));
  const next = { ...fts, columns: [...fts.columns, ...surviving.filter(({ name }) => !findNamed(fts.columns, name))] };
  if (sameFts(live, next) && renames.length + deleted.length + source.fill.length === 0) return false;
  if (live.content !== undefined) throw refusal(`The file's full-text table ${fts.name} does not hold its own text.`);

  const values = next.columns.map(({ name }): [string, string] => {
    const old = findNamed(surviving, name)?.old;
    return [name, valueFor(source.fill, name) ?? (old === undefined ? "NULL" : quote(old))];
  });
  yield* change(createFtsTableSql(next, SUCCESSOR + fts.name));
  yield* copyRows({ ...source, fill: values }, namesOf(next.columns), "rowid");
  return true;
}
