// To read a file in WAL mode, SQLite needs the `-wal` and `-shm` files, and makes them if they are missing. Where it
// cannot, the database is read as a snapshot, without locks.

import { accessSync, constants, mkdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Awaitable, DriverConnection } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { afterClosing } from "./after-closing.js";
import { newDraftPath, removeAbandonedDrafts } from "./drafts.js";
import { changeStampOf, copyIfAtRest } from "./file-copy.js";
import type { FileEngine } from "./file-engine.js";
import { hasPagesInJournal } from "./file-paths.js";

/** The address by which SQLite opens a file without locks or journals. */
export const immutableAddress = (file: string): string => `${pathToFileURL(file)}?mode=ro&immutable=1`;

/** Opens a file read-only, in a folder of any kind. */
export async function connectReadOnly(engine: FileEngine, file: string): Promise<DriverConnection> {
  if (isWritable(dirname(file))) return engine.connect(file, true);
  let connection: DriverConnection | undefined;
  try {
    connection = await engine.connect(file, true);
    await connection.query("PRAGMA schema_version", []);
    return connection;
  } catch (error) {
    const lacksFiles = error instanceof RoomError && (error.code === "IO" || error.code === "READ_ONLY");
    // Any other failure comes again with the first statement, where a lock is waited for.
    if (connection && !lacksFiles) return connection;
    await connection?.close();
    if (!lacksFiles) throw error;
  }
  const stamp = changeStampOf(file);
  const snapshot =
    (!hasPagesInJournal(file) && (await engine.connectImmutable(file))) || (await connectToCopy(engine, file));
  snapshot.unshared = true;
  return failingOnChange(snapshot, () => {
    if (changeStampOf(file) !== stamp) throw changedError(file);
  });
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

async function connectToCopy(engine: FileEngine, file: string): Promise<DriverConnection> {
  const target = join(tmpdir(), "snapshot");
  removeAbandonedDrafts(target);
  // A folder of its own, which other users cannot read.
  const folder = newDraftPath(target);
  mkdirSync(folder, { mode: 0o700 });
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    const copy = join(folder, "copy.db");
    if (!(await copyIfAtRest(file, copy))) throw changedError(file);
    return afterClosing(await engine.connect(copy, true), remove);
  } catch (error) {
    remove();
    throw error;
  }
}

/** The folder may be writable for someone else, and rows that were read across a write could be wrong. */
function failingOnChange(connection: DriverConnection, check: () => void): DriverConnection {
  const checked =
    <Args extends unknown[], T>(method: (...args: Args) => Awaitable<T>) =>
    (...args: Args): Awaitable<T> => {
      check();
      const result = method(...args);
      if (result instanceof Promise) return result.finally(check);
      check();
      return result;
    };
  const openCursor = connection.openCursor?.bind(connection);
  connection.read = checked(connection.read.bind(connection));
  connection.query = checked(connection.query.bind(connection));
  if (openCursor) {
    connection.openCursor = async (sql, parameters) => {
      const cursor = await openCursor(sql, parameters);
      return { next: checked((count: number) => cursor.next(count)), close: () => cursor.close() };
    };
  }
  return connection;
}

const changedError = (file: string) =>
  new RoomError(
    "IO",
    `${file} was changed by another process. Its folder is read-only for this one, which therefore cannot follow ` +
      "changes. Build the database again, or make the folder writable.",
  );
