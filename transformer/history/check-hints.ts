import { hintFor, rowHolders, type RowHolder } from "../../runtime/migration/pair-tables.js";
import { hasName } from "../../runtime/schema/compare.js";
import type { ColumnSchema, Schema } from "../../runtime/schema/schema.js";
import { findNamed, foldCase, namesOf } from "../../runtime/sql-text/identifier.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import type { AutoMigrationSpec, HistoryProblem } from "./history.js";

const OLD_NAMES = "Renames and deletions use the old names.";
const NEW_NAMES = "A fill uses the new names.";
const TARGETS = "A rename goes from the old name to the new.";

type Path = HistoryProblem["path"];
export const at = (path: Path, problem: Problem): HistoryProblem => ({ ...problem, path });

/** Checks that a step's hints name what exists, and agree with each other. Paths start inside the step. */
export function* checkHints(spec: AutoMigrationSpec, before: Schema, after: Schema): Generator<HistoryProblem> {
  const [oldTables, newTables] = [rowHolders(before), rowHolders(after)];
  const deleted = spec.deleteTables ?? [];
  // A full-text index with a content table needs no hint, but one that is given does no harm.
  const isDerived = (name: string): boolean => !!findNamed(before.ftsTables, name)?.content;
  yield* checkNames({
    oldNames: namesOf([...before.tables, ...before.ftsTables]),
    newNames: namesOf([...after.tables, ...after.ftsTables]),
    renames: spec.renameTables ?? {},
    deleted,
    paths: [["renameTables"], ["deleteTables"]],
    unknownOld: (name, candidates) => messages.unknownTable(name, spec.from, candidates, OLD_NAMES),
    unknownNew: (name, candidates) => messages.unknownTable(name, spec.to, candidates, TARGETS),
  });

  const successorOf = ({ name }: RowHolder): RowHolder | undefined =>
    hasName(deleted, name) ? undefined : findNamed(newTables, hintFor(spec.renameTables, name) ?? name);
  for (const hint of ["renameColumns", "deleteColumns"] as const) {
    for (const table of Object.keys(spec[hint] ?? {})) {
      if (hasName(deleted, table)) yield at([hint, table], messages.hintOnDeleted(table));
      else if (!findNamed(oldTables, table) && !isDerived(table)) {
        yield at([hint, table], messages.unknownTable(table, spec.from, namesOf(oldTables), OLD_NAMES));
      }
    }
  }
  for (const old of oldTables) {
    const next = successorOf(old);
    if (!next) continue;
    yield* checkNames({
      oldNames: namesOf(old.columns),
      newNames: namesOf(next.columns),
      renames: hintFor(spec.renameColumns, old.name) ?? {},
      deleted: hintFor(spec.deleteColumns, old.name) ?? [],
      paths: [
        ["renameColumns", old.name],
        ["deleteColumns", old.name],
      ],
      unknownOld: (name, candidates) => messages.unknownColumn(old.name, name, spec.from, candidates, OLD_NAMES),
      unknownNew: (name, candidates) => messages.unknownColumn(next.name, name, spec.to, candidates, TARGETS),
    });
  }

  for (const [table, fills] of Object.entries(spec.fill ?? {})) {
    const next = findNamed(newTables, table);
    if (!next) yield at(["fill", table], messages.unknownTable(table, spec.to, namesOf(newTables), NEW_NAMES));
    else if (!oldTables.map(successorOf).includes(next)) yield at(["fill", table], messages.fillOfNewTable(table));
    else {
      for (const column of Object.keys(fills)) {
        const path = ["fill", table, column];
        const found = findNamed<Pick<ColumnSchema, "name" | "generated">>(next.columns, column);
        if (!found) yield at(path, messages.unknownColumn(table, column, spec.to, namesOf(next.columns), NEW_NAMES));
        else if (found.generated) yield at(path, messages.fillOfGenerated({ table, column }));
      }
    }
  }
}

/** The tables of a schema, or the columns of a table. */
interface Namespace {
  readonly oldNames: readonly string[];
  readonly newNames: readonly string[];
  readonly renames: Readonly<Record<string, string>>;
  readonly deleted: readonly string[];
  readonly paths: readonly [renames: Path, deleted: Path];
  unknownOld(name: string, candidates: readonly string[]): Problem;
  unknownNew(name: string, candidates: readonly string[]): Problem;
}

function* checkNames(space: Namespace): Generator<HistoryProblem> {
  const { oldNames, newNames, renames, deleted, paths } = space;
  for (const [index, name] of deleted.entries()) {
    if (!hasName(oldNames, name)) yield at([...paths[1], index], space.unknownOld(name, oldNames));
  }
  const staying = oldNames.filter((name) => hintFor(renames, name) === undefined && !hasName(deleted, name));
  const claims = new Map(staying.map((name) => [foldCase(name), name]));
  for (const [from, to] of Object.entries(renames)) {
    const path = [...paths[0], from];
    const rival = claims.get(foldCase(to));
    if (!hasName(oldNames, from)) yield at(path, space.unknownOld(from, oldNames));
    else if (!hasName(newNames, to)) yield at(path, space.unknownNew(to, newNames));
    else if (hasName(deleted, from)) yield at(path, messages.renamedAndDeleted(from));
    else if (rival !== undefined) yield at(path, messages.sharedTarget(rival, from, to));
    else claims.set(foldCase(to), from);
  }
}
