// Keeps each full-text index with `content`, its triggers and its marker true to the content table.

import { findObject, isOurs, listObjects, type LiveObject } from "../catalogue/objects.js";
import { change, read, type Steps } from "../catalogue/steps.js";
import { sameFts } from "../schema/compare.js";
import { uniqueClashes } from "../schema/fts-clashes.js";
import { createFtsTableSql, createFtsTriggersSql, ftsHelperName } from "../schema/fts-ddl.js";
import {
  createRowidMarkerSql,
  hasHiddenRowids,
  needsRowidKeeper,
  rowidKeeperName,
  rowidMarkerName,
} from "../schema/fts-rowids.js";
import { readFts, readTable, type LiveTable } from "../schema/introspect.js";
import type { FtsTableSchema, Schema } from "../schema/schema.js";
import { doubleQuote, findNamed, quote, sameName } from "../sql-text/identifier.js";
import { normalizeSql, sameSql } from "../sql-text/normalize.js";
import { mentions } from "../sql-text/tokens.js";
import { refusal } from "./refusal.js";

export const withContent = ({ ftsTables }: Schema): FtsTableSchema[] => ftsTables.filter(({ content }) => content);

export const dropSql = ({ type, name }: LiveObject): string => `DROP ${type.toUpperCase()} ${doubleQuote(name)}`;

const reindexSql = ({ name }: FtsTableSchema): string =>
  `INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')`;

const findAll = (objects: readonly LiveObject[], ...names: string[]): LiveObject[] =>
  names.flatMap((name) => findObject(objects, name) ?? []);

export function ourTriggers(objects: readonly LiveObject[], fts: string): LiveObject[] {
  const isOfFts = (name: string) => sameName(name.replace(/_(before|after)_[a-z]+$/, ""), ftsHelperName(fts));
  return objects.filter(({ type, name }) => type === "trigger" && isOfFts(name));
}

/** Stops keeping indices in step, of all content tables or some. `syncFts` resumes, and reindexes. */
export function* suspendFts(isAffected = (_contentTable: string): boolean => true): Steps {
  const triggers = (yield* listObjects()).filter(
    ({ type, name, tableName }) => type === "trigger" && name.startsWith(ftsHelperName("")) && isAffected(tableName),
  );
  yield* change(...triggers.map(dropSql));
}

export function* dropFts(name: string): Steps {
  const objects = yield* listObjects();
  const others = findAll(objects, rowidKeeperName(name), rowidMarkerName(name), ftsHelperName(name), name);
  yield* change(...[...ourTriggers(objects, name), ...others].map(dropSql));
}

/** The content table, if the file has it with every indexed column. Validation reports the rest. */
export function* readContent(fts: FtsTableSchema): Steps<LiveTable | undefined> {
  const content = yield* readTable(yield* listObjects(), fts.content!);
  return content && fts.columns.every(({ name }) => findNamed(content.columns, name)) ? content : undefined;
}

/** Whether another tool's triggers keep the index in step. */
export function isKeptByOthers(objects: readonly LiveObject[], fts: FtsTableSchema): boolean {
  return objects.some(
    ({ type, name, tableName, sql }) =>
      type === "trigger" &&
      !isOurs(name) &&
      sameName(tableName, fts.content!) &&
      mentions(sql, fts.name) &&
      /delete/i.test(sql),
  );
}

/** While `adopting`, an index that another tool keeps in step is left as it is. */
export function* syncFts(schema: Schema, adopting = false): Steps {
  for (const fts of withContent(schema)) {
    const objects = yield* listObjects();
    const live = readFts(objects, fts.name);
    const content = yield* readContent(fts);
    // A table of that name with rows of its own is never dropped.
    if (!content || (findObject(objects, fts.name) && !live?.content)) continue;
    const keptByOthers = isKeptByOthers(objects, fts);
    if (live && keptByOthers && adopting) continue;

    if (!live || !sameFts(live, fts) || (!keptByOthers && live.otherOptions.length > 0)) {
      yield* dropFts(fts.name);
      yield* change(createFtsTableSql(fts));
    }
    const { statements, reindexes } = keptByOthers
      ? { statements: [reindexSql(fts)], reindexes: false }
      : yield* upkeepOf(fts, content);
    if (reindexes) yield* assertRowidsUsable(fts, content);
    yield* change(...statements);
  }
}

/** What an existing index needs. No statements, if all is well; finding that out reads no content. */
export interface Upkeep {
  readonly statements: readonly string[];
  /** The index may be wrong as it is, and the statements fill it again. */
  readonly reindexes: boolean;
}

export function* upkeepOf(fts: FtsTableSchema, content: LiveTable): Steps<Upkeep> {
  const objects = yield* listObjects();
  const statements: string[] = [];
  let reindexes = false;

  const marks = findAll(objects, rowidKeeperName(fts.name), rowidMarkerName(fts.name));
  if (hasHiddenRowids(content) ? !(yield* keptItsRowids(fts, content)) : marks.length > 0) {
    statements.push(...marks.map(dropSql), ...createRowidMarkerSql(fts.name, content));
    reindexes = true;
  }

  // From the file rather than the schema: a unique index that is not declared displaces rows too.
  const [helperTable, ...triggers] = createFtsTriggersSql(fts, content);
  const running = ourTriggers(objects, fts.name);
  const helper = findAll(objects, ftsHelperName(fts.name));
  const complete = running.length === triggers.length && helper.length > 0;
  const current = complete && running.every(({ sql }, at) => sql === triggers[at] || sameSql(sql, triggers[at]));
  // The triggers take a unique index that is younger than they are for one that they do not know.
  const younger = running[0] ? objects.slice(objects.indexOf(running[0])) : [];
  if (!current || content.indices.some(({ name, unique }) => unique && findObject(younger, name))) {
    statements.push(...[...running, ...helper].map(dropSql), helperTable!, ...triggers);
    const known = normalizeSql(running.map(({ sql }) => sql).join(" "));
    reindexes ||= !complete || uniqueClashes(content).some((clash) => !known.includes(`( ${normalizeSql(clash)} )`));
  }
  return { statements: reindexes ? [...statements, reindexSql(fts)] : statements, reindexes };
}

/** Whether the marker vouches for the hidden rowids of the content table. */
export function* keptItsRowids({ name }: FtsTableSchema, content: LiveTable): Steps<boolean> {
  const objects = yield* listObjects();
  if (!findObject(objects, rowidMarkerName(name))) return false;
  if (needsRowidKeeper(content) !== !!findObject(objects, rowidKeeperName(name))) return false;
  return (yield* read(`SELECT 1 FROM ${quote(rowidMarkerName(name))} WHERE rowid = -1`)).length > 0;
}

/** FTS5 takes a column named `rowid` for the rowid. */
function* assertRowidsUsable(fts: FtsTableSchema, content: LiveTable): Steps {
  if (!findNamed(content.columns, "rowid")) return;
  const [row] = yield* read(
    `SELECT count(*) = count(DISTINCT CASE WHEN rowid = CAST(rowid AS INTEGER) THEN rowid END) AS usable FROM ${quote(content.name)}`,
  );
  if (row?.usable) return;
  throw refusal(
    `The full-text index ${fts.name} finds its rows by ${content.name}.rowid, and that column does not hold a ` +
      "different integer in each row. Give the column another name.",
  );
}
