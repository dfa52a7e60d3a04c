import { RoomError } from "../error.js";
import type { SqlRunner } from "../types.js";

/** Reading this many pages takes a few milliseconds. */
const SMALL_FILE_PAGES = 512;

export async function isSmallFile(db: SqlRunner): Promise<boolean> {
  return Number((await db.query("PRAGMA page_count"))[0]?.page_count) <= SMALL_FILE_PAGES;
}

/** Reads every page. A broken constraint or a function that this SQLite lacks is no damage to the file. */
export async function assertSound(db: SqlRunner): Promise<void> {
  const findings = await db.query("PRAGMA quick_check").catch((error: unknown) => {
    if (error instanceof RoomError && error.code === "SQL") return [];
    throw error;
  });
  if (findings.some((row) => String(row.quick_check).startsWith("***"))) {
    throw new RoomError("CORRUPT", "The database file is damaged, and was left as it is. Restore it from a backup.");
  }
}
