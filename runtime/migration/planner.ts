// The one planner, behind `autoMigrations` and `autoUpgrade()`. It looks at the file as it goes, and so carries along
// whatever the schemas do not mention. It expects a transaction, with foreign keys off.

import { hasName, sameFts } from "../schema/compare.js";
import { createFtsTableSql, createTableSql } from "../schema/ddl.js";
import { findNamed, quote, sameName } from "../schema/identifier.js";
import { findObject, listObjects, readFts, readTable, type LiveObject, type LiveTable } from "../schema/introspect.js";
import type { FtsTableSchema } from "../schema/schema.js";
import { change, type Steps } from "../schema/steps.js";
import { printColumn } from "../schema/table-definition.js";
import { canAlter } from "./alter-columns.js";
import { createIndices, dropStaleIndices } from "./alter-indices.js";
import { assertNoNewFaults, assertNoneUsesDeleted, findFaults } from "./dependents.js";
import { dropVanished, suspendFts, syncFts, syncViews } from "./derived.js";
import { rowHolders, valueFor } from "./pair-tables.js";
import type { TableChange, Transition } from "./plan.js";
import { buildSuccessor, copyRows, replaceWithSuccessor, SUCCESSOR, type Aliases, type Source } from "./rebuild.js";
import { refusal } from "./refusal.js";
import { DOOMED, renameColumns, renameTables } from "./renames.js";
import { reshape, type Merge } from "./reshape.js";

const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

export function* migrateSchema(declared: Transition): Steps {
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
      const alter = `ALTER TABLE ${quote(live.name)}`;
      const added = definition.columns.filter(({ name }) => !findNamed(live.columns, name));
      additions.push(...added.map((column) => `${alter} ADD COLUMN ${printColumn(definition, column)}`));
      removals.push(...doomed.map((name) => `${alter} DROP COLUMN ${quote(name)}`));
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

  yield* change(...doomedTables.map((name) => `DROP TABLE ${quote(name)}`));
  for (const name of rebuilt) yield* replaceWithSuccessor(name);
  yield* change(...additions);
  yield* dropVanished(before, after);
  const created = rowHolders(after).filter(({ name }) => !changes.some(({ to }) => sameName(to, name)));
  yield* change(...created.map((table) => ("indices" in table ? createTableSql(table) : createFtsTableSql(table))));
  for (const table of after.tables) yield* createIndices(table);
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

function* applyRenames({ before, after, changes, deleted }: Transition) {
  const objects = yield* listObjects();
  const originals = new Map<string, LiveTable | undefined>();
  for (const name of [...changes.map(({ from }) => from), ...deleted]) {
    originals.set(name, yield* readTable(objects, name));
  }
  for (const { from, to } of changes) {
    if (!(findNamed(after.tables, to) ? originals.get(from) : readFts(objects, from))) {
      throw refusal(`The file has no table ${from} of the kind that this step starts from.`);
    }
  }
  const moving = changes.filter((table) => table.from !== table.to || table.renames.length + table.deleted.length > 0);
  yield* suspendFts((table) => hasName([...moving.map(({ from }) => from), ...deleted], table));

  const targets = changes.map(({ to }) => to);
  const doomed = deleted
    .filter((name) => findObject(objects, name))
    .map((from) => ({ from, to: hasName(targets, from) ? DOOMED + from : from }));
  const moves = [...doomed, ...changes];
  yield* renameTables(moves.filter(({ from, to }) => from !== to).map(({ from, to }) => [from, to]));

  const doomedColumns = new Map<TableChange, string[]>();
  for (const table of changes) {
    const next = findNamed(after.tables, table.to);
    if (next) doomedColumns.set(table, yield* renameColumns(table, namesOf(next.columns), yield* listObjects()));
  }

  const renamed = yield* listObjects();
  const merges: Merge[] = [];
  const aliases: Aliases[] = [];
  for (const move of moves) {
    const original = originals.get(move.from);
    const live = yield* readTable(renamed, move.to);
    const columns = namesOf((live ?? readFts(renamed, move.to))?.columns ?? []);
    const oldColumns = original ? namesOf(original.columns) : columns;
    aliases.push({
      oldName: move.from,
      name: live?.name ?? move.to,
      oldColumns,
      columns,
      hasRowid: !live?.withoutRowId,
    });
    if (!("fill" in move) || !original || !live) continue;
    const table = move as TableChange;
    const [old, next] = [findNamed(before.tables, table.from), findNamed(after.tables, table.to)!];
    merges.push({ change: table, before: old, after: next, original, live, doomed: doomedColumns.get(table)! });
  }
  return { merges, aliases, doomedTables: doomed.map(({ to }) => to) };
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
