import type { Driver } from "./connection/driver.js";
import { EngineSession } from "./connection/engine-session.js";
import { Engine, unsupported, type EngineOptions } from "./connection/engine.js";
import { runnerOf } from "./connection/runner.js";
import { instantiate, type Compiled, type RoomDatabase } from "./database.js";
import { RoomError } from "./error.js";
import { prepareSchema } from "./migration/prepare-schema.js";
import type { SchemaHost, UpgradeOptions } from "./migration/schema-host.js";

import { Tracker } from "./tracking/tracker.js";

/** All that a builder was told. */
export interface OpenOptions extends UpgradeOptions, Omit<EngineOptions, "driverName"> {
  readonly driver: Driver;
  /** `null` for a database in memory. */
  readonly path: string | null;
  readonly source?: string;
  readonly multiInstance: boolean;
}

/** Has the schema judged, and only then changes how the file is journalled. A failure leaves nothing open. */
export async function openDatabase(compiled: Compiled, options: OpenOptions): Promise<RoomDatabase> {
  const engine = await connect(compiled, options);
  try {
    const session = new EngineSession(engine);
    const { connection, writer } = engine;
    await connection.keepVersion?.(compiled.definition.version);
    const [journal] =
      connection.limits.wal && !options.readOnly ? (await session.query("PRAGMA journal_mode = WAL", [])).rows : [];
    // Under any other journal, a reader would stand in the writer's way.
    if (connection.openReader && (journal?.[0] === "wal" || options.readOnly)) {
      const { Readers } = await import("./connection/readers.js");
      engine.readers = new Readers(() => connection.openReader!(), options.busyTimeout);
    }
    const { tables, ftsTables } = compiled.definition.schema;
    const isShared = options.multiInstance && options.path !== null;
    const tracker = new Tracker(engine, isShared ? [...tables, ...ftsTables].map(({ name }) => name) : undefined);
    await writer.exclusively(() => tracker.install(writer), false);
    writer.line.tracker = tracker;

    for (const callback of options.callbacks) await callback.onOpen?.(runnerOf(session));
    return instantiate(compiled, session);
  } catch (error) {
    await engine.close().catch(() => {});
    throw error;
  }
}

/** Connects, and brings the file to the declared schema. */
async function connect(compiled: Compiled, options: OpenOptions): Promise<Engine> {
  const { driver, path, source, readOnly } = options;
  if (path === null && (readOnly || source !== undefined)) {
    throw new RoomError("UNSUPPORTED", "readOnly() and createFromFile() need a database in a file, not in memory.");
  }
  if (source !== undefined) {
    if (!driver.createFromFile) throw unsupported(driver.name, "createFromFile()");
    // A copy that is refused must not stay, or it would fail every later start, whatever became of the source.
    await driver.createFromFile(source, path!, async (draft) =>
      (await connect(compiled, { ...options, path: draft, source: undefined })).close(),
    );
  }
  const engine = new Engine(await driver.open(path, { readOnly }), { ...options, driverName: driver.name });
  try {
    await setForeignKeys(engine, true);
    await prepareSchema(schemaHostOf(new EngineSession(engine)), compiled.definition, options);
    return engine;
  } catch (error) {
    await engine.close().catch(() => {});
    throw error;
  }
}

const setForeignKeys = (engine: Engine, enforced: boolean) =>
  engine.writer.run((connection) => connection.setForeignKeys(enforced), "", [], false);

/** What judging and migrating a schema needs from a session. */
export function schemaHostOf(session: EngineSession): SchemaHost {
  const { engine } = session;
  return {
    session,
    readOnly: engine.options.readOnly,
    hasUserVersion: engine.connection.limits.userVersion,
    runnerOf,
    async withoutForeignKeys(work) {
      await setForeignKeys(engine, false);
      try {
        return await work();
      } finally {
        await setForeignKeys(engine, true);
      }
    },
  };
}
