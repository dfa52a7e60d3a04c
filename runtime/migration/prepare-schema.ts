import type { CatalogueCache } from "../catalogue/steps.js";
import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import { createOrdinarySql } from "../schema/ddl.js";
import type { Schema } from "../schema/schema.js";
import type { SqlRunner } from "../types.js";
import { checkMigrations } from "./check-migrations.js";
import { readFileState, writeFileState, type FileState } from "./file-state.js";
import type { SchemaHost, UpgradeOptions } from "./schema-host.js";
import { assertSound, isSmallFile } from "./soundness.js";

/** Everything that `build()` knows when it meets a file. */
export interface Opening {
  readonly host: SchemaHost;
  readonly definition: DatabaseDefinition;
  readonly options: UpgradeOptions;
}

/** What a file needs before it can be used. It runs in one transaction, after which the file is marked as current. */
export interface Remedy {
  readonly foreignKeysOff?: boolean;
  /** `cache` holds what has been read in this transaction. */
  apply(db: SqlRunner, cache: CatalogueCache): Promise<void>;
}

/** Brings the file to the declared schema, or rejects and leaves it as it was. */
export async function prepareSchema(
  host: SchemaHost,
  definition: DatabaseDefinition,
  options: UpgradeOptions,
): Promise<void> {
  checkMigrations(options.migrations, definition);
  for (;;) {
    const { state, remedy } = await host.session.snapshot(async (session) => {
      const db = host.runnerOf(session);
      const state = await readFileState(db, host);
      if (!state.empty && host.hasUserVersion && (await isSmallFile(db))) await assertSound(db);
      return { state, remedy: await judge(db, state, { host, definition, options }) };
    });
    if (!remedy) return;

    const attempt = (): Promise<boolean> =>
      host.session.transaction(async (session) => {
        const db = host.runnerOf(session);
        const cache: CatalogueCache = new Map();
        // Another process may have got the write lock first. Then the file is judged again.
        if (JSON.stringify(await readFileState(db, host, cache)) !== JSON.stringify(state)) return false;
        await remedy.apply(db, cache);
        await writeFileState(db, host, definition);
        return true;
      });
    if (await (remedy.foreignKeysOff ? host.withoutForeignKeys(attempt) : attempt())) return;
  }
}

// What most starts do not need is loaded on demand, and so stays out of an application's first bundle.

async function creationOf(schema: Schema): Promise<string[]> {
  if (schema.ftsTables.length === 0) return createOrdinarySql(schema);
  return (await import("../schema/create-schema.js")).createSchemaSql(schema);
}

async function isSame(left: Schema, right: Schema): Promise<boolean> {
  return (
    JSON.stringify(left) === JSON.stringify(right) || (await import("../schema/identity.js")).sameSchema(left, right)
  );
}

async function judge(db: SqlRunner, state: FileState, opening: Opening): Promise<Remedy | undefined> {
  const { host, definition, options } = opening;
  if (state.empty) {
    if (host.readOnly) {
      throw new RoomError("READ_ONLY", `The file is empty, and ${definition.name} cannot be created in it read-only.`);
    }
    const statements = await creationOf(definition.schema);
    return {
      async apply(writer) {
        await writer.exec(statements.join(";\n"));
        for (const callback of options.callbacks) await callback.onCreate?.(writer);
      },
    };
  }
  const { recorded, version, versionLost } = state;
  if (recorded && version === definition.version && (await isSame(recorded, definition.schema))) {
    return versionLost && !host.readOnly ? { apply: async () => {} } : undefined;
  }
  const { judgeOtherFile } = await import("./judge-other-file.js");
  return judgeOtherFile(db, state, opening);
}
