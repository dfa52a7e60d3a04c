import { listObjects } from "../catalogue/objects.js";
import { change, read, runSteps, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { hasName } from "../schema/compare.js";
import { readTable, type LiveTable } from "../schema/introspect.js";
import { clauseOf, parseTable, splitList, type TableDefinition } from "../schema/table-definition.js";
import { doubleQuote, findNamed, namesOf } from "../sql-text/identifier.js";
import { tokenize } from "../sql-text/tokens.js";
import type { SqlRunner } from "../types.js";
import { usesColumns } from "./alter-indices.js";
import { assertNoneUsesDeleted, assertNoNewFaults, findFaults } from "./dependents.js";
import { suspendFts } from "./derived.js";
import type { TableChange } from "./plan.js";
import type { RebuildOptions } from "./public.js";
import { buildSuccessor, replaceWithSuccessor } from "./rebuild.js";
import { renameColumns } from "./renames.js";
import { dependsOn } from "./reshape.js";

const misuse = (message: string): RoomError => new RoomError("BAD_VALUE", `rebuildTable: ${message}`);

export async function redefineTable(db: SqlRunner, createTable: string, options: RebuildOptions): Promise<void> {
  const { head, items, tail } = splitList(tokenize(String(createTable)));
  const words = (tokens: typeof head): string => tokens.map(({ text }) => text).join(" ");
  if (
    !/^create table /i.test(words(head)) ||
    items.length === 0 ||
    !/^(without rowid|strict|[ ,])*;?$/i.test(words(tail))
  ) {
    throw misuse("expected one CREATE TABLE statement with a list of columns.");
  }
  const definition = parseTable(createTable);
  const { renameColumns = {}, deleteColumns: deleted = [], fill = {}, ...unknown } = options;
  for (const option in unknown) throw misuse(`no option "${option}". There are renameColumns, deleteColumns and fill.`);
  const { name } = definition;
  const table = { from: name, to: name, renames: Object.entries(renameColumns), deleted, fill: Object.entries(fill) };
  await runSteps(db, redefine(definition, table));
}

function* redefine(wanted: TableDefinition, table: TableChange): Steps {
  if ((yield* read("PRAGMA foreign_keys"))[0]?.foreign_keys) {
    throw new RoomError("UNSUPPORTED", "rebuildTable works only in a migration: elsewhere, deletes would cascade.");
  }
  const original = yield* readTable(yield* listObjects(), table.from);
  if (!original) throw misuse(`the database has no table "${table.from}".`);
  checkHints(original, wanted, table);

  const faults = yield* findFaults();
  yield* suspendFts((content) => hasName([table.from], content));
  const doomed = yield* renameColumns(table, namesOf(wanted.columns), yield* listObjects());
  const live = (yield* readTable(yield* listObjects(), table.from))!;
  const stale = live.indices.filter((index) => index.sql && usesColumns(index, doomed));
  yield* change(...stale.map(({ name }) => `DROP INDEX ${doubleQuote(name)}`));

  const aliases = {
    oldName: live.name,
    name: live.name,
    oldColumns: namesOf(original.columns),
    columns: namesOf(live.columns),
  };
  const source = { table: { ...aliases, hasRowid: !live.withoutRowId }, others: [], fill: table.fill };
  yield* buildSuccessor(live, withOtherColumns(wanted, live, doomed), source);
  yield* replaceWithSuccessor(live.name);
  yield* assertNoneUsesDeleted();
  yield* assertNoNewFaults(faults);
}

function checkHints(live: LiveTable, wanted: TableDefinition, { renames, deleted, fill }: TableChange): void {
  for (const name of [...renames.map(([from]) => from), ...deleted]) {
    if (!findNamed(live.columns, name)) throw misuse(`the table ${live.name} has no column "${name}".`);
  }
  const computed = namesOf(wanted.columns).filter((name) => clauseOf(wanted, name, "generated"));
  for (const name of [...renames.map(([, to]) => to), ...fill.map(([column]) => column)]) {
    if (!findNamed(wanted.columns, name) || hasName(computed, name)) {
      throw misuse(`the new definition has no stored column "${name}".`);
    }
  }
  const gone = [...deleted, ...renames.map(([from]) => from)];
  const lost = live.columns.find(
    ({ name, generated }) => !generated && hasName(computed, name) && !hasName(gone, name),
  );
  if (lost) throw misuse(`"${lost.name}" becomes generated, which discards its values. List it in deleteColumns.`);
}

/** Adds the columns that the definition does not mention, with their constraints. */
function withOtherColumns(wanted: TableDefinition, live: LiveTable, doomed: readonly string[]): TableDefinition {
  const columns = live.definition.columns.filter(({ name }) => !hasName([...namesOf(wanted.columns), ...doomed], name));
  const others = namesOf(columns);
  const clauses = live.definition.clauses.filter(
    (clause) =>
      clause.kind !== "primary" &&
      (clause.owner === undefined ? dependsOn(clause, others) : others.includes(clause.owner)) &&
      !dependsOn(clause, doomed),
  );
  return { ...wanted, columns: [...wanted.columns, ...columns], clauses: [...wanted.clauses, ...clauses] };
}
