// Copying a database byte for byte, which is right only if nobody writes to it meanwhile.

import { statSync } from "node:fs";
import { chmod, copyFile, open, utimes } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { removeDraft } from "./drafts.js";
import { sizeOf } from "./file-paths.js";

/** The files that hold a database's content. The `-shm` file is only an index, which SQLite makes anew. */
const CONTENT_SUFFIXES = ["", "-wal", "-journal"];

/** A text that differs after each write to the database. */
export function changeStampOf(file: string): string {
  const stamps = CONTENT_SUFFIXES.map((suffix) => {
    const stats = statSync(file + suffix, { throwIfNoEntry: false });
    return stats?.size ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "";
  });
  return stamps.join();
}

/** Copies a database with its journals to a draft. False, and no copy, if it was written to meanwhile. */
export async function copyIfAtRest(source: string, draft: string): Promise<boolean> {
  const stamp = changeStampOf(source);
  await untilNextFileTime(source);
  try {
    for (const suffix of CONTENT_SUFFIXES) {
      if (suffix && sizeOf(source + suffix) === 0) continue;
      await copyFile(source + suffix, draft + suffix);
      await chmod(draft + suffix, statSync(draft + suffix).mode | 0o600);
      // Some systems copy the time too, by which the draft would look abandoned.
      await utimes(draft + suffix, new Date(), new Date());
    }
  } catch (error) {
    if (changeStampOf(source) === stamp) throw error;
  }
  if (changeStampOf(source) === stamp) return true;
  removeDraft(draft);
  return false;
}

/** File times are coarse: a write just after another may get the same one, and go unnoticed. */
async function untilNextFileTime(file: string): Promise<void> {
  const { ctimeMs } = statSync(file);
  const resolutionMs = ctimeMs % 1000 === 0 ? 2000 : 20;
  const wait = Math.min(resolutionMs, ctimeMs + resolutionMs - Date.now());
  if (wait > 0) await sleep(wait);
}

/**
 * Whether the header says that the file is not in WAL mode, so that SQLite reads it without making files beside it.
 * An encrypted file does not say. Closing the file here drops this process's locks on it, so ask only if it has no journals.
 */
export async function usesRollbackJournal(file: string): Promise<boolean> {
  const handle = await open(file, "r");
  const { buffer } = await handle.read(Buffer.alloc(20), 0, 20, 0).finally(() => handle.close());
  return buffer.toString("latin1", 0, 16) === "SQLite format 3\0" && buffer[19] === 1;
}
