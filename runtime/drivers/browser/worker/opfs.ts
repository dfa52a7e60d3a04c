// Paths and locks, which all tabs of an origin share.

import { RoomError } from "../../../error.js";

/** How long `deleteDatabase` waits for a tab that is just closing. */
const CLOSING_MS = 1000;

export interface Place {
  /** The same for every spelling of the path. */
  readonly key: string;
  readonly folders: readonly string[];
  readonly name: string;
}

export function placeOf(path: string): Place {
  const parts = path.split("/").filter((part) => part !== "" && part !== ".");
  if (parts.length === 0 || parts.includes("..") || path.includes("\\")) {
    throw new RoomError("BAD_VALUE", 'A path in the browser is names with "/" between, such as "data/app.db".');
  }
  return { key: `ts-room:${parts.join("/")}`, folders: parts.slice(0, -1), name: parts.at(-1)! };
}

async function rootFolder(): Promise<FileSystemDirectoryHandle> {
  try {
    return await navigator.storage.getDirectory();
  } catch {
    throw new RoomError(
      "UNSUPPORTED",
      "This page has no origin private file system. Serve it over HTTPS or from localhost, or use inMemoryDatabaseBuilder.",
    );
  }
}

export async function folderOf({ folders }: Place, create: boolean): Promise<FileSystemDirectoryHandle> {
  let folder = await rootFolder();
  for (const name of folders) folder = await folder.getDirectoryHandle(name, { create });
  return folder;
}

export type Release = () => Promise<unknown>;

/** Waits for a Web Lock. The browser takes it back from a tab that closes or dies. */
export function lock(name: string, options: LockOptions = {}): Promise<Release> {
  return new Promise((granted, refused) => {
    const held: Promise<unknown> = navigator.locks
      .request(name, options, () => new Promise<void>((release) => granted(() => (release(), held))))
      .catch(refused);
  });
}

/** Each connection holds this lock in shared mode for as long as it is open. */
export const useLockOf = ({ key }: Place): string => `${key}//open`;

export async function deleteDatabase(path: string): Promise<void> {
  const place = placeOf(path);
  const unlessMissing = (error: Error) => (error.name === "NotFoundError" ? undefined : Promise.reject(error));
  const folder = await folderOf(place, false).catch(unlessMissing);
  const release = await lock(useLockOf(place), { signal: AbortSignal.timeout(CLOSING_MS) }).catch(() => {
    throw new RoomError("BUSY", "The database is still open, in this tab or another. Close it before deleting it.");
  });
  try {
    // In this order, because SQLite discards the journal of an empty database.
    for (const name of [place.name, `${place.name}-journal`]) await folder?.removeEntry(name).catch(unlessMissing);
  } finally {
    await release();
  }
}
