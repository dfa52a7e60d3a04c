// Between two openings, a file may be dumped and restored, gain a unique index, or lose its triggers to another tool's
// migration. None of that changes its version, and each can leave a full-text index wrong.

import { listObjects } from "../catalogue/objects.js";
import { read, runSteps, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { sameFts } from "../schema/compare.js";
import { hasHiddenRowids } from "../schema/fts-rowids.js";
import { readFts, type LiveTable } from "../schema/introspect.js";
import type { FtsTableSchema, Schema } from "../schema/schema.js";
import { quote } from "../sql-text/identifier.js";
import type { SqlRunner } from "../types.js";
import type { FileState } from "./file-state.js";
import type { Opening, Remedy } from "./prepare-schema.js";
import { isKeptByOthers, keptItsRowids, ourTriggers, readContent, upkeepOf, withContent } from "./sync-fts.js";

/**
 * Adds the repair of full-text indices, if any need it, to what else a file of the current version needs. Finding that
 * out reads little more than the catalogue.
 */
export async function withFtsRepair(
  db: SqlRunner,
  { recorded, hasUnversionedChanges }: FileState,
  { host, definition: { schema }, cache }: Opening,
  other: Remedy | undefined,
): Promise<Remedy | undefined> {
  if ((await runSteps(db, repairsOf(schema), cache)).length === 0) return other;
  const misnumbered = await runSteps(db, findMisnumbered(schema), cache);
  if (host.readOnly) {
    if (!misnumbered) return other;
    throw new RoomError(
      "READ_ONLY",
      `The full-text index ${misnumbered.name} would find the wrong rows, because those of ${misnumbered.content} ` +
        "were renumbered, as by a dump and restore. Open the file once without readOnly() to repair it.",
    );
  }
  const objects = await runSteps(db, listObjects(), cache);
  const indices = await runSteps(db, ourIndices(schema), cache);
  const lostTriggers = indices.some(([{ name }]) => ourTriggers(objects, name).length === 0);
  const remedy: Remedy = other ?? { optional: true, record: { schema: recorded, hasUnversionedChanges } };
  return {
    ...remedy,
    // The other repairs are precautions, which can wait for the next start.
    optional: remedy.optional && !misnumbered && !lostTriggers,
    async apply(writer, writersCache) {
      await remedy.apply?.(writer, writersCache);
      await repairFts(writer, schema);
    },
  };
}

/** Makes the repairs, in the caller's transaction. */
export async function repairFts(db: SqlRunner, schema: Schema): Promise<void> {
  for (const sql of await runSteps(db, repairsOf(schema))) await db.exec(sql);
}

/** The indices that are in the file as declared, and that no other tool keeps in step. */
function* ourIndices(schema: Schema): Steps<[FtsTableSchema, LiveTable][]> {
  const objects = yield* listObjects();
  const found: [FtsTableSchema, LiveTable][] = [];
  for (const fts of withContent(schema)) {
    const live = readFts(objects, fts.name);
    if (!live || !sameFts(live, fts) || live.otherOptions.length > 0 || isKeptByOthers(objects, fts)) continue;
    const content = yield* readContent(fts);
    if (content && !content.withoutRowId) found.push([fts, content]);
  }
  return found;
}

function* repairsOf(schema: Schema): Steps<string[]> {
  const statements: string[] = [];
  for (const [fts, content] of yield* ourIndices(schema))
    statements.push(...(yield* upkeepOf(fts, content)).statements);
  return statements;
}

/** Renumbering closes the gaps between rowids, and so lowers the highest. */
function* findMisnumbered(schema: Schema): Steps<FtsTableSchema | undefined> {
  for (const [fts, content] of yield* ourIndices(schema)) {
    if (!hasHiddenRowids(content) || (yield* keptItsRowids(fts, content))) continue;
    const highest = (table: string): string => `(SELECT max(rowid) FROM ${quote(table)})`;
    const differs = `SELECT 1 WHERE ${highest(content.name)} IS NOT ${highest(`${fts.name}_docsize`)}`;
    if ((yield* read(differs)).length > 0) return fts;
  }
  return undefined;
}
