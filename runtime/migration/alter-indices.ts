import { listObjects } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { hasName, sameIndex } from "../schema/compare.js";
import { createIndexSql } from "../schema/ddl.js";
import { readTable, type LiveIndex } from "../schema/introspect.js";
import type { TableSchema } from "../schema/schema.js";
import { doubleQuote, findNamed } from "../sql-text/identifier.js";
import { mentions } from "../sql-text/tokens.js";
import type { Merge } from "./reshape.js";

export function usesColumns({ sql = "", columns, plain, where }: LiveIndex, names: readonly string[]): boolean {
  const expressions = plain ? (where ?? "") : sql.slice(sql.indexOf("("));
  return names.some((name) => hasName(columns, name) || mentions(expressions, name));
}

/** Drops the indices that are no longer declared as they are, and any on a deleted column. */
export function* dropStaleIndices({ before, after, original, live, doomed }: Merge): Steps {
  const declared = before?.indices ?? [];
  const isStale = (index: LiveIndex): boolean => {
    const namesake = findNamed(after.indices, index.name);
    if (usesColumns(index, doomed)) return true;
    if (namesake) return !sameIndex(index, namesake);
    if (findNamed(declared, index.name)) return true;
    // In an adopted file, it may stand for a declared unique index under another name.
    const was = findNamed(original.indices, index.name)!;
    const standsIn = declared.some((old) => sameIndex(was, old) && !findNamed(original.indices, old.name));
    return index.unique && standsIn && !after.indices.some((next) => sameIndex(index, next));
  };
  const stale = live.indices.filter((index) => index.sql && isStale(index));
  yield* change(...stale.map(({ name }) => `DROP INDEX ${doubleQuote(name)}`));
}

/** Makes the declared indices that the tables lack. An undeclared one that does the same will do. */
export function* createIndices(tables: readonly TableSchema[]): Steps {
  const objects = yield* listObjects();
  const statements: string[] = [];
  for (const table of tables) {
    const { indices } = (yield* readTable(objects, table.name))!;
    const undeclared = indices.filter(({ name, isKey }) => !isKey && !findNamed(table.indices, name));
    const missing = table.indices.filter(
      (index) => !findNamed(indices, index.name) && !undeclared.some((other) => sameIndex(other, index)),
    );
    statements.push(...missing.map((index) => createIndexSql(table.name, index)));
  }
  yield* change(...statements);
}
