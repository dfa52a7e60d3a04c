import { existsSync, linkSync, renameSync, statSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { DriverConnection } from "../../connection/driver.js";
import type { RoomError } from "../../error.js";
import { removeAbandonedDrafts, removeDraft, viaDraft } from "./drafts.js";
import { copyIfAtRest, usesRollbackJournal } from "./file-copy.js";
import { journalsOf, realPath, removeFiles, sizeOf } from "./file-paths.js";

const SOURCE_BUSY_MS = 30_000;

type OpenFile = (file: string, readOnly: boolean) => Promise<DriverConnection>;

/** Does `Driver.createFromFile` for absolute paths. */
export async function createFromFile(
  openFile: OpenFile,
  source: string,
  target: string,
  accept: (draft: string) => Promise<void>,
): Promise<void> {
  removeAbandonedDrafts(target);
  if (sizeOf(target) > 0) return;
  const write = async (draft: string) => {
    await copyCommittedState(openFile, realPath(source), draft);
    await chmod(draft, statSync(draft).mode | 0o600);
    // So that all that `accept` writes is in the one file that gets the name.
    await using(openFile(draft, false), async (connection) => connection.query("PRAGMA journal_mode = DELETE", []));
    await accept(draft);
  };
  await viaDraft(target, write, (draft) => {
    const leftovers = journalsOf(target).filter(existsSync);
    if (sizeOf(target) > 0) return;
    removeFiles(leftovers);
    try {
      // Unlike a rename, a link never replaces what another process has put there meanwhile.
      linkSync(draft, target);
    } catch {
      if (sizeOf(target) === 0) renameSync(draft, target);
    }
  });
}

/** Bytes are preferred: VACUUM needs every collation that the file names, and leaves files beside a source in WAL mode. */
async function copyCommittedState(openFile: OpenFile, source: string, draft: string): Promise<void> {
  if (!journalsOf(source).some(existsSync)) {
    const copy = () => copyIfAtRest(source, draft);
    const copyUnderReadLock = async (connection: DriverConnection) => {
      await connection.begin(0, false);
      await whenUnlocked(async () => connection.query("PRAGMA schema_version", []));
      return copy();
    };
    // A writer that keeps its journal in memory shows only by its lock.
    if (await ((await usesRollbackJournal(source)) ? using(openFile(source, true), copyUnderReadLock) : copy())) return;
  }
  try {
    await using(openFile(source, true), (connection) =>
      whenUnlocked(async () => {
        removeDraft(draft);
        await connection.query("VACUUM INTO ?", [draft]);
      }),
    );
  } catch (error) {
    // A reader cannot undo the transaction of a writer that was killed. In a copy with the journal, SQLite can.
    if ((error as RoomError).code !== "READ_ONLY" || !(await copyIfAtRest(source, draft))) throw error;
  }
}

async function using<T>(opening: Promise<DriverConnection>, work: (connection: DriverConnection) => Promise<T>) {
  const connection = await opening;
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** Nothing above the driver repeats a call that is made before the database is open. */
async function whenUnlocked(attempt: () => Promise<unknown>): Promise<void> {
  for (const deadline = performance.now() + SOURCE_BUSY_MS; ; await sleep(Math.random() * 5)) {
    try {
      return void (await attempt());
    } catch (error) {
      if ((error as RoomError).code !== "BUSY" || performance.now() > deadline) throw error;
    }
  }
}
