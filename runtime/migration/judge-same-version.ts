import { listObjects, type LiveObject } from "../catalogue/objects.js";
import { runSteps } from "../catalogue/steps.js";
import { createTableSql } from "../schema/ddl.js";
import type { Schema } from "../schema/schema.js";
import type { SqlRunner } from "../types.js";
import type { RecordedFileState } from "./file-state.js";
import type { Opening, Remedy } from "./prepare-schema.js";

/**
 * Decides about a file whose record has the declared version. It only reads. The usual start, at which the record and
 * the tables are as declared to the letter, takes no further statement.
 */
export async function judgeSameVersion(
  db: SqlRunner,
  state: RecordedFileState,
  opening: Opening,
): Promise<Remedy | undefined> {
  const { host, definition, options, cache } = opening;
  const { schema } = definition;
  const { recorded, versionLost, hasUnversionedChanges } = state;
  let record: Remedy["record"];
  if (JSON.stringify(recorded) !== JSON.stringify(schema)) {
    const { judgeChangedSchema } = await import("./judge-changed-schema.js");
    const verdict = await judgeChangedSchema(db, state, opening);
    if (verdict.remedy) return verdict.remedy;
    record = verdict.record;
  }

  if (!hasTablesAsCreated(schema, await runSteps(db, listObjects(), cache))) {
    const { assertNothingMissing } = await import("./outside-changes.js");
    await assertNothingMissing(db, opening);
  }

  const startsIgnoring = options.ignoreUserVersion && !state.ignoresUserVersion;
  if (host.readOnly || !(record || versionLost || startsIgnoring)) return undefined;
  return {
    optional: !versionLost,
    record: { schema: recorded, hasUnversionedChanges, ...record },
  };
}

function hasTablesAsCreated({ tables, ftsTables }: Schema, objects: readonly LiveObject[]): boolean {
  const statements = new Set(objects.map(({ sql }) => sql));
  return ftsTables.length === 0 && tables.every((table) => statements.has(createTableSql(table)));
}
