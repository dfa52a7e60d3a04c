import { findObject, listObjects, type LiveObject } from "../catalogue/objects.js";
import { probe, probeAll, type Steps } from "../catalogue/steps.js";
import { findNamed, quote, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import {
  hasDefault,
  hasName,
  outcomeOf,
  sameActions,
  sameAffinity,
  sameCollation,
  sameDefault,
  sameFts,
  sameIndex,
  sameLink,
  sameNames,
} from "./compare.js";
import { createViewSql, foreignKeySql } from "./ddl.js";
import { factsOf, type Fact } from "./identity.js";
import { columnsOfQuery, readFts, readTable, type LiveTable } from "./introspect.js";
import type { ColumnSchema, FtsTableSchema, IndexSchema, Schema, TableSchema, ViewSchema } from "./schema.js";

/** One way in which a file departs from a schema. */
export interface Difference {
  /**
   * `unfit`: queries would fail, or their types be untrue. `absent`: a view or full-text index that can be made from
   * what is there. `detail`: the rest, which another tool's file may have its own way.
   */
  readonly kind: "unfit" | "absent" | "detail";
  readonly text: string;
}

const unfit = (text: string): Difference => ({ kind: "unfit", text });
const absent = (text: string): Difference => ({ kind: "absent", text });
const detail = (text: string): Difference => ({ kind: "detail", text });
const versus = (subject: string, expected: unknown, found: unknown): string =>
  `${subject}: expected ${expected ?? "none"}, found ${found ?? "none"}`;

/** Compares the file with a schema. What `previous` declared and `schema` does not is expected to be gone. */
export function* differences(schema: Schema, previous?: Schema): Steps<Difference[]> {
  const objects = yield* listObjects();
  const found: Difference[] = [];
  for (const table of schema.tables) {
    const live = yield* readTable(objects, table.name);
    const old = previous && findNamed(previous.tables, table.name);
    if (!live) found.push(unfit(`table ${table.name}: missing`));
    else found.push(...tableDifferences(table, live, objects), ...(old ? leftovers(table, live, old) : []));
  }
  for (const fts of schema.ftsTables) found.push(...ftsDifferences(fts, objects));
  if (found.some(({ kind }) => kind === "unfit")) return found;
  // A view with the declared text has the declared columns, so it only needs to work.
  const asDeclared = schema.views.filter((view) => sameSql(findObject(objects, view.name)?.sql, createViewSql(view)));
  const faults = yield* probeAll(asDeclared.map(({ name }) => `SELECT * FROM ${quote(name)} LIMIT 0`));
  const working = asDeclared.filter((_, at) => faults[at] === undefined);
  for (const view of schema.views) if (!working.includes(view)) found.push(...(yield* viewDifferences(view, objects)));
  return found;
}

function* tableDifferences(table: TableSchema, live: LiveTable, objects: readonly LiveObject[]): Generator<Difference> {
  const { name } = table;
  for (const column of table.columns) yield* columnDifferences(table, column, live);
  for (const extra of live.columns) {
    const suppliesItself =
      hasDefault(extra) || extra.generated || (live.keyIsRowid && live.primaryKey[0] === extra.name);
    if (extra.notNull && !suppliesItself && !findNamed(table.columns, extra.name)) {
      yield unfit(`column ${name}.${extra.name}: not declared, but required and without a default`);
    }
  }
  const [key, liveKey] = [table.primaryKey, live.primaryKey];
  if (key.length !== liveKey.length || !key.every((column) => hasName(liveKey, column))) {
    yield unfit(versus(`key of ${name}`, `(${key.join(", ")})`, `(${liveKey.join(", ")})`));
  } else if (table.autoIncrement && !live.keyIsRowid) {
    yield unfit(`key of ${name}: a generated key must be the rowid, an INTEGER PRIMARY KEY`);
  }
  for (const wanted of table.foreignKeys) {
    if (live.foreignKeys.some((other) => sameLink(other, wanted) && sameActions(other, wanted))) continue;
    const near = live.foreignKeys.find((other) => sameLink(other, wanted));
    // Like a check, a key that only refuses rows is the file's own affair. Code relies on one that changes them.
    const acts = (event: "onDelete" | "onUpdate") =>
      wanted[event] === "NO ACTION" || outcomeOf(wanted[event]) === outcomeOf(near?.[event]);
    const text = versus(`table ${name}`, foreignKeySql(wanted), near && foreignKeySql(near));
    yield acts("onDelete") && acts("onUpdate") ? detail(text) : unfit(text);
  }
  for (const index of missingIndices(table, live)) {
    const subject = `index ${index.name} on ${name} (${index.columns.join(", ")})`;
    if (findObject(objects, index.name)) yield unfit(`${subject}: the file defines it otherwise`);
    else if (!servesForeignKey(table, index)) yield detail(`${index.unique ? "unique " : ""}${subject}: missing`);
  }
  for (const check of table.checks) {
    if (!live.checks.some((other) => sameSql(other, check))) yield detail(`check (${check}) of ${name}: missing`);
  }
  if (table.strict !== live.strict) yield detail(versus(`STRICT on ${name}`, table.strict, live.strict));
  if (table.withoutRowId !== live.withoutRowId) {
    yield detail(versus(`WITHOUT ROWID on ${name}`, table.withoutRowId, live.withoutRowId));
  }
}

function* columnDifferences(table: TableSchema, column: ColumnSchema, liveTable: LiveTable): Generator<Difference> {
  const subject = `column ${table.name}.${column.name}`;
  const live = findNamed(liveTable.columns, column.name);
  const required = column.notNull || hasName(table.primaryKey, column.name);
  const shape = ({ type, generated }: ColumnSchema, notNull: boolean): string =>
    type + (notNull ? " NOT NULL" : "") + (generated ? " generated" : "");
  if (!live) return yield unfit(`${subject}: missing (${shape(column, required)})`);
  if (!sameAffinity(liveTable, live, column) || live.notNull !== required || !live.generated !== !column.generated) {
    return yield unfit(versus(subject, shape(column, required), shape(live, live.notNull)));
  }
  // SQLite adds a required column only with a default, so one that was not declared does no harm.
  if (hasDefault(column) && !sameDefault(column.defaultValue, live.defaultValue)) {
    yield detail(versus(`default of ${subject}`, column.defaultValue, live.defaultValue));
  }
  if (!sameCollation(column.collate, live.collate)) {
    yield detail(versus(`collation of ${subject}`, column.collate, live.collate));
  }
  if (!sameSql(column.generated, live.generated)) {
    yield detail(versus(`expression of ${subject}`, column.generated, live.generated));
  }
}

/** The declared indices for which the file has no equal, under any name. */
export function missingIndices(table: TableSchema, live: LiveTable): IndexSchema[] {
  return table.indices.filter((index) => !live.indices.some((other) => sameIndex(other, index)));
}

/** Such an index comes unasked with `@ForeignKey`, so a hand-written migration need not know of it. */
function servesForeignKey(table: TableSchema, index: IndexSchema): boolean {
  return !index.unique && table.foreignKeys.some(({ columns }) => sameNames(columns, index.columns));
}

/** Constraints that would go on refusing rows, or deleting them, although the code no longer declares them. */
function leftovers(table: TableSchema, live: LiveTable, old: TableSchema): Difference[] {
  const stale = <T>(pick: (table: TableSchema) => readonly T[], same: (left: T, right: T) => boolean): T[] =>
    pick(old).filter((item) => {
      const has = (holder: TableSchema) => pick(holder).some((other) => same(other, item));
      return has(live) && !has(table);
    });
  return [
    ...stale(({ indices }) => indices.filter(({ unique }) => unique), sameIndex).map(
      ({ name }) => `unique index ${name}`,
    ),
    ...stale(({ foreignKeys }) => foreignKeys, sameLink).map(foreignKeySql),
    ...stale(({ checks }) => checks, sameSql).map((check) => `check (${check})`),
  ].map((what) => detail(`${what} of ${table.name}: no longer declared, but still there`));
}

function ftsDifferences(fts: FtsTableSchema, objects: readonly LiveObject[]): Difference[] {
  const subject = `full-text table ${fts.name}`;
  const live = readFts(objects, fts.name);
  if (!findObject(objects, fts.name)) return [(fts.content ? absent : unfit)(`${subject}: missing`)];
  if (!live) return [unfit(`${subject}: the file has something of that name which is not an FTS5 table`)];
  if (!sameName(fts.content ?? "", live.content ?? "")) {
    return [unfit(versus(`content table of ${fts.name}`, fts.content, live.content))];
  }
  const lacking = fts.columns.filter(({ name }) => !findNamed(live.columns, name));
  if (lacking.length > 0) return lacking.map(({ name }) => unfit(`column ${fts.name}.${name}: missing`));
  return sameFts(fts, live) ? [] : [detail(`${subject}: its options, or the order of its columns, differ`)];
}

function* viewDifferences(view: ViewSchema, objects: readonly LiveObject[]): Steps<Difference[]> {
  const live = findObject(objects, view.name);
  const stored = `SELECT * FROM ${quote(view.name)}`;
  if (!live) return [absent(`view ${view.name}: missing`)];
  if (live.type !== "view") return [unfit(versus(view.name, "a view", `a ${live.type}`))];
  const fault = (yield* probe(`${stored} LIMIT 0`)) ?? (yield* probe(`SELECT * FROM (${view.sql}\n) LIMIT 0`));
  if (fault) return [unfit(`view ${view.name}: ${fault}`)];
  const present = yield* columnsOfQuery(stored);
  const lacking = (yield* columnsOfQuery(view.sql)).filter((column) => !hasName(present, column));
  return lacking.map((column) => unfit(`column ${view.name}.${column}: missing from the file's view`));
}

/** What changed from one declared schema to another, a line each. */
export function schemaChanges(before: Schema, after: Schema): string[] {
  const only = (facts: Fact[], others: Fact[]): Fact[] => {
    const keys = new Set(others.map(({ key }) => key));
    return facts.filter(({ key }) => !keys.has(key));
  };
  const [old, current] = [factsOf(before), factsOf(after)];
  const line = (sign: string) => (fact: Fact) => ({ sign, ...fact });
  return [...only(old, current).map(line("-")), ...only(current, old).map(line("+"))]
    .sort((left, right) => Number(right.subject.startsWith("table")) - Number(left.subject.startsWith("table")))
    .map(({ sign, subject, text }) => `${sign} ${subject}: ${text}`);
}

const SHOWN_LINES = 12;
const SHOWN_WIDTH = 200;

/** Lines for an error message: indented, and cut short if there are many. */
export function shortList(lines: readonly string[]): string {
  const shown = lines.slice(0, SHOWN_LINES).map((text) => {
    const line = text.replace(/\s+/g, " ");
    return line.length > SHOWN_WIDTH ? `${line.slice(0, SHOWN_WIDTH)}…` : line;
  });
  if (lines.length > SHOWN_LINES) shown.push(`and ${lines.length - SHOWN_LINES} more`);
  return shown.map((line) => `\n  ${line}`).join("");
}
