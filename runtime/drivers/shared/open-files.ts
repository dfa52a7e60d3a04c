// Each driver has its own copy of SQLite. POSIX locks belong to the process, so the copies do not see each other's, and
// when one closes a file it drops them all. It may also delete the write-ahead log that the other still commits to.

import { statSync } from "node:fs";

/** For each open file, by device and inode, the driver of each of its connections. */
type OpenFiles = Map<string, string[]>;

/** Global, because a process may load ts-room twice. */
const OPEN_FILES = Symbol.for("ts-room.openFiles");

/** Notes that a driver has opened a file, and warns if another has it open. Returns the way to note its closing. */
export function noteOpenFile(file: string, driver: string): () => void {
  const stats = statSync(file, { throwIfNoEntry: false, bigint: true });
  if (!stats || process.platform === "win32") return () => {};
  const openFiles = ((globalThis as { [OPEN_FILES]?: OpenFiles })[OPEN_FILES] ??= new Map<string, string[]>());
  const key = `${stats.dev}:${stats.ino}`;
  const drivers = openFiles.get(key) ?? [];
  if (drivers.length > 0 && !drivers.includes(driver)) {
    process.emitWarning(
      `${file} is open through two drivers in this process, ${drivers[0]} and ${driver}. They cannot see each ` +
        "other's locks, so commits can be lost and the file damaged. Use one driver for it, or close it first.",
      { type: "RoomWarning", code: "TS_ROOM_TWO_DRIVERS" },
    );
  }
  drivers.push(driver);
  openFiles.set(key, drivers);
  let isOpen = true;
  return () => {
    if (!isOpen) return;
    isOpen = false;
    drivers.splice(drivers.indexOf(driver), 1);
    if (drivers.length === 0) openFiles.delete(key);
  };
}
