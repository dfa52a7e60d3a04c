import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Driver } from "../../../runtime/connection/driver.js";
import { copyIfAtRest } from "../../../runtime/drivers/shared/file-copy.js";
import { RoomError } from "../../../runtime/error.js";
import { SetupError } from "../project.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Lends a path in a temporary folder, which goes even if the process is interrupted. */
async function withTemporaryPath<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "ts-room-copy-"));
  const cleanUp = (): void => {
    rmSync(folder, { recursive: true, force: true });
    for (const signal of SIGNALS) process.off(signal, interrupt);
    process.off("exit", cleanUp);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  process.on("exit", cleanUp);
  try {
    return await work(join(folder, "copy.db"));
  } finally {
    cleanUp();
  }
}

/** A replica would send what is done to a copy on to its server. Its driver refuses to delete files, which shows it. */
export async function assertLocal(driver: Driver): Promise<void> {
  try {
    if (driver.createFromFile && driver.deleteDatabase)
      return await withTemporaryPath((path) => driver.deleteDatabase!(path));
  } catch (error) {
    if (!(error instanceof RoomError && error.code === "UNSUPPORTED")) throw error;
  }
  throw new SetupError(
    `The builder's driver, ${driver.name}, does not work on a local file alone. Name a builder without it.`,
  );
}

/** Lends a copy of one committed state of a database, with all that its write-ahead log holds. */
export function withCopy<Result>(
  driver: Driver,
  file: string,
  work: (copy: string) => Promise<Result>,
): Promise<Result> {
  return withTemporaryPath(async (copy) => {
    try {
      // Copying bytes makes no file beside the original. Where a writer is at work, SQLite has to take the snapshot.
      if (!(await copyIfAtRest(realpathSync(file), copy))) await driver.createFromFile!(file, copy, async () => {});
      return await work(copy);
    } catch (error) {
      // The user has never seen the copy, and it is gone by the time the message is read.
      if (error instanceof RoomError) error.message = error.message.replaceAll(copy, () => file);
      throw error;
    }
  });
}
