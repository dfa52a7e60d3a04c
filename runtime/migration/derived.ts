// Views, indices and full-text indices hold nothing of their own, so they are simply made again where they differ.

import { findObject, isOurs, listObjects, type LiveObject } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { sameFts } from "../schema/compare.js";
import { createIndexSql, createViewSql } from "../schema/ddl.js";
import { missingIndices } from "../schema/differences.js";
import { createFtsTableSql, createFtsTriggersSql, ftsHelperName } from "../schema/fts-ddl.js";
import { readFts, readTable, selectOf } from "../schema/introspect.js";
import type { FtsTableSchema, Schema, ViewSchema } from "../schema/schema.js";
import { doubleQuote, findNamed, quote, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { mentions } from "../sql-text/tokens.js";

export const withContent = ({ ftsTables }: Schema): FtsTableSchema[] => ftsTables.filter(({ content }) => content);

const dropSql = ({ type, name }: LiveObject): string => `DROP ${type.toUpperCase()} ${doubleQuote(name)}`;

function ourTriggers(objects: readonly LiveObject[], fts: string): LiveObject[] {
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
  const tables = [ftsHelperName(name), name].flatMap((table) => findObject(objects, table) ?? []);
  yield* change(...[...ourTriggers(objects, name), ...tables].map(dropSql));
}

/** Drops the views and full-text indices that only `before` declares, or those of them whose names are `wanted`. */
export function* dropVanished(before: Schema, after: Schema, wanted = (_name: string): boolean => true): Steps {
  const objects = yield* listObjects();
  for (const { name } of before.views) {
    const live = findObject(objects, name);
    if (live?.type === "view" && !findNamed(after.views, name) && wanted(name)) yield* change(dropSql(live));
  }
  for (const { name } of withContent(before)) {
    if (readFts(objects, name)?.content && !findNamed(withContent(after), name) && wanted(name)) yield* dropFts(name);
  }
}

/** While `adopting`, another tool's view of the same name is left as it is. */
export function* syncViews(views: readonly ViewSchema[], adopting = false): Steps {
  const objects = yield* listObjects();
  for (const view of views) {
    const live = findObject(objects, view.name);
    if (live && (adopting || live.type !== "view" || sameSql(selectOf(live), view.sql))) continue;
    const triggers = objects.filter(({ type, tableName }) => type === "trigger" && sameName(tableName, view.name));
    yield* change(...(live ? [dropSql(live)] : []), createViewSql(view), ...triggers.map(({ sql }) => sql));
  }
}

export function* syncFts(schema: Schema, adopting = false): Steps {
  for (const fts of withContent(schema)) {
    const objects = yield* listObjects();
    const live = readFts(objects, fts.name);
    const content = yield* readTable(objects, fts.content!);
    // Validation reports these. A table of that name with rows of its own is never dropped.
    if (!content || fts.columns.some(({ name }) => !findNamed(content.columns, name))) continue;
    if (findObject(objects, fts.name) && !live?.content) continue;
    const keptByOthers = objects.some(
      ({ type, name, tableName, sql }) =>
        type === "trigger" &&
        !isOurs(name) &&
        sameName(tableName, content.name) &&
        mentions(sql, fts.name) &&
        /delete/i.test(sql),
    );
    if (live && keptByOthers && adopting) continue;

    const sound = live && sameFts(live, fts) && (keptByOthers || live.otherOptions.length === 0);
    if (!sound) {
      yield* dropFts(fts.name);
      yield* change(createFtsTableSql(fts));
    }
    // From the file rather than the schema: a unique index that is not declared displaces rows too.
    const indices = content.indices.filter(({ columns }) => columns.length > 0);
    const [helperTable, ...triggers] = createFtsTriggersSql(fts, { ...content, indices });
    const running = sound ? ourTriggers(objects, fts.name) : [];
    if (!keptByOthers && running.map(({ sql }) => sql).join() !== triggers.join()) {
      const helper = sound && findObject(objects, ftsHelperName(fts.name));
      yield* change(...[...running, ...(helper ? [helper] : [])].map(dropSql), helperTable!, ...triggers);
    }
    if (running.length !== triggers.length) {
      yield* change(`INSERT INTO ${quote(fts.name)} (${quote(fts.name)}) VALUES ('rebuild')`);
    }
  }
}

export function* createMissingIndices(schema: Schema): Steps {
  const objects = yield* listObjects();
  const statements: string[] = [];
  for (const table of schema.tables) {
    const live = yield* readTable(objects, table.name);
    if (live) statements.push(...missingIndices(table, live).map((index) => createIndexSql(table.name, index)));
  }
  yield* change(...statements);
}
