import { randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { chmod, copyFile, open } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Driver, DriverConnection, DriverLimits } from "../../connection/driver.js";
import { Scope } from "../../connection/scope.js";
import type { Awaitable } from "../../connection/session.js";
import { RoomError } from "../../error.js";

/** Those of an ordinary build of SQLite. */
export const NATIVE_LIMITS: DriverLimits = {
  maxParameters: 32766,
  userVersion: true,
  temporaryObjects: true,
  wal: true,
};

/** SQLite's own wait blocks a thread, so it only bridges the briefest locks. Longer waits happen above the driver. */
export const NATIVE_BUSY_MS = 5;

const SOURCE_BUSY_MS = 30_000;

/** Opens an absolute path, or `:memory:`. */
type Connect = (file: string, readOnly: boolean) => Awaitable<DriverConnection>;

/** Completes a driver whose databases are files that Node can reach. */
export function fileDriver(name: string, connect: Connect): Driver {
  async function openFile(file: string, readOnly: boolean): Promise<DriverConnection> {
    let connection: DriverConnection;
    try {
      connection = await connect(file, readOnly);
    } catch (error) {
      if (!(error instanceof RoomError) || error.code !== "IO") throw error;
      throw new RoomError("IO", `Cannot open ${file}: ${error.message}.`, { cause: error.cause });
    }
    connection.backup = (path) => withFiles(() => backUp(connection, file, resolve(path)));
    if (file === ":memory:") connection.unshared = true;
    else connection.openReader = () => openFile(file, true);
    return connection;
  }

  return {
    name,
    async open(path, { readOnly }) {
      if (path === null) return openFile(":memory:", false);
      // Absolute, so that it is never read as a URI, and readers find it after a change of directory.
      const file = resolve(path);
      await withFiles(() => {
        if (!readOnly) mkdirSync(dirname(file), { recursive: true });
        const stats = statSync(file, { throwIfNoEntry: readOnly });
        if (stats?.isDirectory()) throw new RoomError("IO", `Cannot open ${file}: it is a folder.`);
        // Checked twice, since another process may have just finished a page and removed its journal.
        if (endsMidPage(file) && !journalsOf(file).some(existsSync) && endsMidPage(file)) {
          throw new RoomError("CORRUPT", `${file} is cut short or is not a database, and was left as it is.`);
        }
      });
      return openFile(file, readOnly);
    },
    createFromFile: (source, path, accept) =>
      withFiles(() => copyIfAbsent(connect, resolve(source), resolve(path), accept)),
    deleteDatabase: (path) => withFiles(() => remove([path, ...journalsOf(path)])),
  };
}

async function withFiles(work: () => Awaitable<void>): Promise<void> {
  try {
    await work();
  } catch (cause) {
    if (cause instanceof RoomError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new RoomError(code === "ENOSPC" ? "FULL" : "IO", message, { cause });
  }
}

const journalsOf = (file: string) => [`${file}-wal`, `${file}-shm`, `${file}-journal`];
const hasContent = (file: string) => Boolean(statSync(file, { throwIfNoEntry: false })?.size);

/** SQLite itself takes a file of one byte for an empty one, and fills a partial last page with zeros. */
const endsMidPage = (file: string) => (statSync(file, { throwIfNoEntry: false })?.size ?? 0) % 512 !== 0;

function remove(files: readonly string[]): void {
  for (const file of files) rmSync(file, { force: true });
}

/** Has a file written beside `target` and flushed to disk before `publish` gives it its name. */
async function viaDraft(target: string, write: (draft: string) => Promise<unknown>, publish: (draft: string) => void) {
  mkdirSync(dirname(target), { recursive: true });
  const draft = `${target}.${randomUUID()}.tmp`;
  try {
    await write(draft);
    const handle = await open(draft, "r+");
    await handle.sync().finally(() => handle.close());
    publish(draft);
  } finally {
    remove([draft, ...journalsOf(draft)]);
  }
}

async function backUp(connection: DriverConnection, file: string, target: string): Promise<void> {
  const [own, other] = [file, target].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  if ((own && own.ino === other?.ino && own.dev === other.dev) || journalsOf(file).includes(target)) {
    throw new RoomError("BAD_VALUE", "A backup cannot replace the database itself. Give it another path.");
  }
  await viaDraft(
    target,
    async (draft) => connection.query("VACUUM INTO ?", [draft]),
    (draft) => {
      // SQLite would replay the old file's journal into the new one.
      remove(journalsOf(target));
      renameSync(draft, target);
    },
  );
}

async function copyIfAbsent(
  connect: Connect,
  source: string,
  target: string,
  accept: (draft: string) => Promise<void>,
): Promise<void> {
  if (hasContent(target)) return;
  const runOn = async (file: string, sql: string, parameters: string[]) => {
    const connection = await connect(file, file === source);
    const scope = new Scope({ connection, busyTimeout: SOURCE_BUSY_MS, readOnly: true, slowCalls: 0 });
    try {
      await scope.attempt(() => connection.query(sql, parameters), "");
    } finally {
      await connection.close();
    }
  };
  const write = async (draft: string) => {
    // With a journal beside it, the source's own bytes are not the whole truth. Without one it is not even opened,
    // since it may lie in a folder where SQLite cannot make its files.
    if (journalsOf(source).some(existsSync)) await runOn(source, "VACUUM INTO ?", [draft]);
    else await copyFile(source, draft);
    await chmod(draft, statSync(draft).mode | 0o600);
    // So that all that `accept` writes is in the one file that gets the name.
    await runOn(draft, "PRAGMA journal_mode = DELETE", []);
    await accept(draft);
  };
  await viaDraft(target, write, (draft) => {
    const leftovers = journalsOf(target).filter(existsSync);
    if (hasContent(target)) return;
    remove(leftovers);
    try {
      // Unlike a rename, a link never replaces what another process has put there meanwhile.
      linkSync(draft, target);
    } catch {
      if (!hasContent(target)) renameSync(draft, target);
    }
  });
}
