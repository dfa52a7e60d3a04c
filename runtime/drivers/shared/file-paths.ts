import { existsSync, realpathSync, rmSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { RoomError } from "../../error.js";

/** The absolute path, which SQLite never reads as an address, and which outlasts a change of directory. */
export function absolutePath(path: string): string {
  if (!/^file:/i.test(path) || existsSync(path)) return resolve(path);
  throw new RoomError(
    "BAD_VALUE",
    'Expected the path of a file, but got a "file:" address. Pass a plain path, as fileURLToPath() of node:url gives.',
  );
}

/** The path without symbolic links, if the file exists. SQLite keeps the journals there. */
export const realPath = (file: string): string => (existsSync(file) ? realpathSync(file) : file);

export const journalsOf = (file: string): string[] => [`${file}-wal`, `${file}-shm`, `${file}-journal`];

export const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

/** Whether the file's own bytes may not be the whole truth. */
export const hasPagesInJournal = (file: string): boolean => sizeOf(`${file}-wal`) + sizeOf(`${file}-journal`) > 0;

export function removeFiles(files: readonly string[]): void {
  for (const file of files) rmSync(file, { force: true });
}

/** Runs work whose failures of the file system become `RoomError`s. */
export async function withFileErrors<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof RoomError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new RoomError(code === "ENOSPC" ? "FULL" : "IO", message, { cause });
  }
}
