import type { Connection } from "./connection/connection.js";
import type { Driver } from "./connection/driver.js";
import { PoolSession } from "./connection/pool-session.js";
import { ConnectionPool, type PoolOptions } from "./connection/pool.js";
import { runnerOf } from "./connection/runner.js";
import { unsupported } from "./connection/unsupported.js";
import { instantiate, type Compiled, type RoomDatabase } from "./database.js";
import { RoomError } from "./error.js";
import { prepareSchema, type AcceptedFile } from "./migration/prepare-schema.js";
import type { SchemaHost, UpgradeOptions } from "./migration/schema-host.js";
import { ChangeTracker } from "./tracking/change-tracker.js";

/** All that a builder was told. */
export interface OpenOptions extends UpgradeOptions, Omit<PoolOptions, "driverName"> {
  readonly driver: Driver;
  /** `null` for a database in memory. */
  readonly path: string | null;
  readonly source?: string;
  readonly multiInstance: boolean;
}

/** Has the schema judged, and only then changes how the file is journalled. A failure leaves nothing open. */
export async function openDatabase(compiled: Compiled, options: OpenOptions): Promise<RoomDatabase> {
  const { pool, file } = await connect(compiled, options);
  try {
    const session = new PoolSession(pool);
    const { writer } = pool;
    const { driver } = writer;
    const guard = await followVersion(writer, compiled, options, file);
    const [journal] =
      driver.limits.wal && !options.readOnly ? (await session.query("PRAGMA journal_mode = WAL", [])).rows : [];
    // Under any other journal, a reader would stand in the writer's way.
    const hasReaders = driver.openReader && (journal?.[0] === "wal" || options.readOnly);
    await pool.start(hasReaders ? () => openReader(pool, options, guard) : undefined);

    const { tables, ftsTables } = compiled.definition.schema;
    const isShared = options.multiInstance && options.path !== null;
    const tracker = new ChangeTracker(pool, isShared ? [...tables, ...ftsTables].map(({ name }) => name) : undefined);
    await writer.queue.exclusively(() => tracker.prepare(writer.queue), false);
    writer.observe(tracker);
    guard?.(writer);

    for (const callback of options.callbacks) await callback.onOpen?.(runnerOf(session));
    return instantiate(compiled, session);
  } catch (error) {
    await pool.close().catch(() => {});
    throw error;
  }
}

type Guard = (connection: Connection) => void;

/** Sees to it that a migration by another process is noticed: by the driver, or else by the guard that it gives. */
async function followVersion(
  writer: Connection,
  { definition }: Compiled,
  { path }: OpenOptions,
  file: AcceptedFile,
): Promise<Guard | undefined> {
  const { driver } = writer;
  // A driver that watches the version itself reads `user_version`.
  if (driver.keepVersion && !file.ignoresUserVersion) await driver.keepVersion(file.version);
  else if (path !== null && !driver.unshared) {
    const { schemaGuards } = await import("./migration/schema-guard.js");
    return schemaGuards(definition, () => writer.migratedByAnother());
  }
  return undefined;
}

/** Connects, and brings the file to the declared schema. */
async function connect(
  compiled: Compiled,
  options: OpenOptions,
): Promise<{ pool: ConnectionPool; file: AcceptedFile }> {
  const { driver, path, source, readOnly } = options;
  if (path === null && (readOnly || source !== undefined)) {
    throw new RoomError("UNSUPPORTED", "readOnly() and createFromFile() need a database in a file, not in memory.");
  }
  if (source !== undefined) {
    if (!driver.createFromFile) throw unsupported(driver.name, "createFromFile()");
    // A copy that is refused must not stay, or it would fail every later start, whatever became of the source.
    await driver.createFromFile(source, path!, async (draft) =>
      (await connect(compiled, { ...options, path: draft, source: undefined })).pool.close(),
    );
  }
  const pool = await ConnectionPool.open(await driver.open(path, { readOnly }), {
    ...options,
    driverName: driver.name,
  });
  try {
    await setForeignKeys(pool, true);
    await setUpConnection(pool, options);
    const file = await prepareSchema(schemaHostOf(new PoolSession(pool)), compiled.definition, options);
    return { pool, file };
  } catch (error) {
    await pool.close().catch(() => {});
    throw error;
  }
}

/** All that each connection gets before its first use. */
async function setUpConnection(pool: ConnectionPool, { callbacks }: OpenOptions): Promise<void> {
  for (const callback of callbacks) await callback.onConnect?.(runnerOf(new PoolSession(pool)));
}

async function openReader(
  { writer, options: poolOptions }: ConnectionPool,
  options: OpenOptions,
  guard: Guard | undefined,
): Promise<Connection> {
  // To its callbacks, the reader is a read-only database of its own.
  const alone = await ConnectionPool.open(await writer.driver.openReader!(), { ...poolOptions, readOnly: true });
  try {
    await setUpConnection(alone, options);
    guard?.(alone.writer);
    return alone.writer;
  } catch (error) {
    await alone.close().catch(() => {});
    throw error;
  }
}

const setForeignKeys = ({ writer }: ConnectionPool, enforced: boolean) =>
  writer.queue.read(() => writer.driver.setForeignKeys(enforced), "", []);

/** What judging and migrating a schema needs from a session. */
export function schemaHostOf(session: PoolSession): SchemaHost {
  const { pool } = session;
  return {
    session,
    readOnly: pool.options.readOnly,
    hasUserVersion: pool.writer.driver.limits.userVersion,
    runnerOf,
    async withoutForeignKeys(work) {
      await setForeignKeys(pool, false);
      try {
        return await work();
      } finally {
        await setForeignKeys(pool, true);
      }
    },
  };
}
