// Views, indices and full-text indices hold nothing of their own, so they are simply made again where they differ.

import { findObject, listObjects } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { createIndexSql, createViewSql } from "../schema/ddl.js";
import { missingIndices } from "../schema/differences.js";
import { readFts, readTable, selectOf } from "../schema/introspect.js";
import type { Schema, ViewSchema } from "../schema/schema.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { dropFts, dropSql, withContent } from "./sync-fts.js";

export { dropFts, suspendFts, syncFts, withContent } from "./sync-fts.js";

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

export function* createMissingIndices(schema: Schema): Steps {
  const objects = yield* listObjects();
  const statements: string[] = [];
  for (const table of schema.tables) {
    const live = yield* readTable(objects, table.name);
    if (live) statements.push(...missingIndices(table, live).map((index) => createIndexSql(table.name, index)));
  }
  yield* change(...statements);
}
