import { findObject, listObjects } from "../catalogue/objects.js";
import type { Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { readFts, readTable, type LiveTable } from "../schema/introspect.js";
import { findNamed, namesOf } from "../sql-text/identifier.js";
import { suspendFts } from "./derived.js";
import { movesNames, type Transition } from "./plan.js";
import type { Aliases } from "./rebuild.js";
import { refusal } from "./refusal.js";
import { DOOMED, renameColumns, renameTables } from "./renames.js";
import type { Merge } from "./reshape.js";

export interface Renamed {
  /** One for each ordinary table that stays. */
  readonly merges: readonly Merge[];
  /** One for each table that the step touches, deleted ones too. */
  readonly aliases: readonly Aliases[];
  /** The present names of the tables to delete. */
  readonly doomedTables: readonly string[];
}

/** The first stage of a step. It gives everything its new name, and deletes nothing. */
export function* applyRenames({ before, after, changes, deleted }: Transition): Steps<Renamed> {
  const objects = yield* listObjects();
  const targets = changes.map(({ to }) => to);
  const doomed = deleted
    .filter((name) => findObject(objects, name))
    .map((from) => ({ from, to: hasName(targets, from) ? DOOMED + from : from }));
  const moves = [...doomed, ...changes];
  const originals = new Map<string, LiveTable | undefined>();
  for (const { from } of moves) originals.set(from, yield* readTable(objects, from));
  for (const { from, to } of changes) {
    const found = findNamed(after.tables, to) ? originals.get(from) : readFts(objects, from);
    if (!found) throw refusal(`The file has no table ${from} of the kind that this step starts from.`);
  }

  const moving = [...doomed, ...changes.filter(movesNames)].map(({ from }) => from);
  yield* suspendFts((table) => hasName(moving, table));
  yield* renameTables(moves.filter(({ from, to }) => from !== to).map(({ from, to }) => [from, to]));
  const renaming = yield* listObjects();
  const partial: Omit<Merge, "live">[] = [];
  for (const change of changes) {
    const next = findNamed(after.tables, change.to);
    if (!next) continue;
    const doomed = yield* renameColumns(change, namesOf(next.columns), renaming);
    const original = originals.get(change.from)!;
    partial.push({ change, before: findNamed(before.tables, change.from), after: next, original, doomed });
  }

  // Only now, since renaming a column also rewrites the tables that refer to it.
  const renamed = yield* listObjects();
  const merges: Merge[] = [];
  const aliases: Aliases[] = [];
  for (const { from, to } of moves) {
    const live = yield* readTable(renamed, to);
    const columns = namesOf((live ?? readFts(renamed, to))?.columns ?? []);
    const oldColumns = live ? namesOf(originals.get(from)!.columns) : columns;
    aliases.push({ oldName: from, name: live?.name ?? to, oldColumns, columns, hasRowid: !live?.withoutRowId });
    const merge = partial.find(({ change }) => change.from === from);
    if (merge) merges.push({ ...merge, live: live! });
  }
  return { merges, aliases, doomedTables: doomed.map(({ to }) => to) };
}
