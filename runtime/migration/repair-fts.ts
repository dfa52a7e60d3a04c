// Between two openings, a file may be dumped and restored, gain a unique index, or lose its triggers to another tool's
// migration. None of that changes its version, and each can leave a full-text index wrong.

import { listObjects } from "../catalogue/objects.js";
import { change, read, runSteps, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { sameFts } from "../schema/compare.js";
import { hasHiddenRowids } from "../schema/fts-rowids.js";
import { readFts, type LiveTable } from "../schema/introspect.js";
import type { FtsTableSchema, Schema } from "../schema/schema.js";
import { quote } from "../sql-text/identifier.js";
import type { SchemaHost } from "./schema-host.js";
import { isKeptByOthers, keptItsRowids, readContent, upkeepOf, withContent } from "./sync-fts.js";

/** Brings the full-text indices of a current file up to date. Where all is well, it reads little more than the catalogue. */
export async function repairFts(host: SchemaHost, schema: Schema): Promise<void> {
  const look = <Result>(steps: Steps<Result>): Promise<Result> =>
    host.session.snapshot((session) => runSteps(host.runnerOf(session), steps));
  let cause: unknown;
  if (!host.readOnly) {
    if ((await look(repairsOf(schema))).length === 0) return;
    try {
      // Asked again, since another process may have got the write lock first.
      return await host.session.transaction((session) => runSteps(host.runnerOf(session), repair(schema)));
    } catch (error) {
      // Most repairs are precautions, which can wait for the next opening.
      if (!(error instanceof RoomError) || error.code === "CORRUPT") throw error;
      cause = error;
    }
  }
  const misnumbered = await look(findMisnumbered(schema));
  if (!misnumbered) return;
  throw (
    cause ??
    new RoomError(
      "READ_ONLY",
      `The full-text index ${misnumbered.name} would find the wrong rows, because those of ${misnumbered.content} ` +
        "were renumbered, as by a dump and restore. Open the file once without readOnly() to repair it.",
    )
  );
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

function* repair(schema: Schema): Steps {
  yield* change(...(yield* repairsOf(schema)));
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
