import type { CatalogueCache } from "../catalogue/steps.js";
import type { Session } from "../connection/session.js";
import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import { createOrdinarySql } from "../schema/ddl.js";
import type { Schema } from "../schema/schema.js";
import type { SqlRunner } from "../types.js";
import { checkMigrations } from "./check-migrations.js";
import { readFileState, writeFileState, type FileState, type SchemaRecord } from "./file-state.js";
import { judgeSameVersion } from "./judge-same-version.js";
import type { SchemaHost, UpgradeOptions } from "./schema-host.js";
import { assertSound, isSmallFile } from "./soundness.js";

/** How long an optional remedy waits for another process to give up the write lock. */
const OPTIONAL_WAIT_MS = 250;

/** Everything that `build()` knows when it meets a file. */
export interface Opening {
  readonly host: SchemaHost;
  readonly definition: DatabaseDefinition;
  readonly options: UpgradeOptions;
  /** What has been read about the file while judging it. */
  readonly cache: CatalogueCache;
}

/** What a file needs before it can be used. It runs in one transaction, after which the file is marked as current. */
export interface Remedy {
  readonly foreignKeysOff?: boolean;
  /** The file works without it, so it is left for the next start if the file cannot be written now. */
  readonly optional?: boolean;
  /** What to record, where that is not just the declared schema. */
  readonly record?: Partial<Pick<SchemaRecord, "schema" | "hasUnversionedChanges">>;
  /** `cache` holds what has been read in this transaction. */
  apply?(db: SqlRunner, cache: CatalogueCache): Promise<void>;
}

/** A file that may be used. */
export interface AcceptedFile {
  /** The declared version, or a higher one under `allowNewerFile()`. */
  readonly version: number;
  /** `user_version` belongs to another tool. */
  readonly ignoresUserVersion: boolean;
}

/** Brings the file to the declared schema, or rejects and leaves it as it was. */
export async function prepareSchema(
  host: SchemaHost,
  definition: DatabaseDefinition,
  options: UpgradeOptions,
): Promise<AcceptedFile> {
  checkMigrations(options.migrations, definition);
  const versionSource = { hasUserVersion: host.hasUserVersion && !options.ignoreUserVersion };
  for (;;) {
    const { state, remedy } = await host.session.snapshot(async (session) => {
      const db = host.runnerOf(session);
      const cache: CatalogueCache = new Map();
      const state = await readFileState(db, versionSource, cache);
      if (!state.empty && host.hasUserVersion && (await isSmallFile(db))) await assertSound(db);
      return { state, remedy: await judge(db, state, { host, definition, options, cache }) };
    });
    const ignoresUserVersion = !!(options.ignoreUserVersion || state.ignoresUserVersion);
    if (!remedy) return { version: Math.max(state.version, definition.version), ignoresUserVersion };

    const isApplied = await inWriteTransaction(host, remedy, async (session) => {
      const db = host.runnerOf(session);
      const cache: CatalogueCache = new Map();
      // Another process may have got the write lock first. Then the file is judged again.
      if (JSON.stringify(await readFileState(db, versionSource, cache)) !== JSON.stringify(state)) return false;
      await remedy.apply?.(db, cache);
      const { version, schema } = definition;
      await writeFileState(db, host, { version, schema, ignoresUserVersion, ...remedy.record });
      return true;
    });
    if (isApplied) return { version: definition.version, ignoresUserVersion };
  }
}

/** Gives the result of `work`, or true where an optional remedy had to be left out. */
async function inWriteTransaction(
  host: SchemaHost,
  { optional, foreignKeysOff }: Remedy,
  work: (session: Session) => Promise<boolean>,
): Promise<boolean> {
  if (!optional) {
    const attempt = (): Promise<boolean> => host.session.transaction(work);
    return foreignKeysOff ? host.withoutForeignKeys(attempt) : attempt();
  }
  const waiting = new AbortController();
  const timer = setTimeout(() => waiting.abort(), OPTIONAL_WAIT_MS);
  const begin = (session: Session): Promise<boolean> => {
    clearTimeout(timer);
    return work(session);
  };
  try {
    return await host.session.transaction(begin, { signal: waiting.signal });
  } catch (error) {
    if (error instanceof RoomError) return true;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

// What most starts do not need is loaded on demand, and so stays out of an application's first bundle.

async function creationOf(schema: Schema): Promise<string[]> {
  if (schema.ftsTables.length === 0) return createOrdinarySql(schema);
  return (await import("../schema/create-schema.js")).createSchemaSql(schema);
}

async function judge(db: SqlRunner, state: FileState, opening: Opening): Promise<Remedy | undefined> {
  const { host, definition, options } = opening;
  const hasFtsIndex = definition.schema.ftsTables.some(({ content }) => content);
  if (state.empty) {
    if (host.readOnly) {
      throw new RoomError("READ_ONLY", `The file is empty, and ${definition.name} cannot be created in it read-only.`);
    }
    const statements = await creationOf(definition.schema);
    return {
      async apply(writer) {
        await writer.exec(statements.join(";\n"));
        for (const callback of options.callbacks) await callback.onCreate?.(writer);
        // A callback may have made a unique index.
        if (hasFtsIndex && options.callbacks.some(({ onCreate }) => onCreate)) {
          await (await import("./repair-fts.js")).repairFts(writer, definition.schema);
        }
      },
    };
  }
  const { recorded, version } = state;
  if (recorded && version === definition.version) {
    const remedy = await judgeSameVersion(db, { ...state, recorded }, opening);
    return hasFtsIndex ? (await import("./repair-fts.js")).withFtsRepair(db, state, opening, remedy) : remedy;
  }
  const { judgeOtherFile } = await import("./judge-other-file.js");
  return judgeOtherFile(db, state, opening);
}
