// SQLite's way to OPFS. The package's own either need COOP and COEP headers, or keep all other tabs out.

import type { Sqlite } from "@sqlite.org/sqlite-wasm";

const [OK, READONLY, IOERR, NOTFOUND, FULL, SHORT_READ] = [0, 8, 10, 12, 13, 522];
const [RESERVED_LOCK, PRAGMA_CONTROL] = [2, 14];
/** SQLITE_CANTOPEN, which stands for all that this file system does not do. */
export const REFUSED = 14;

/** A database or its journal. */
export interface VfsFile {
  /** Present while it is this connection's turn, which is also why SQLite's own locks have nothing to do. */
  access?: FileSystemSyncAccessHandle;
  readonly readOnly?: boolean;
  onWrite?(): void;
}

/** All that SQLite can open, by name. */
export const vfsFiles = new Map<string | null, VfsFile>();

/** No exception may unwind through SQLite. */
function guarded<Args extends unknown[]>(method: (...args: Args) => number | void): (...args: Args) => number {
  return (...args) => {
    try {
      return method(...args) ?? OK;
    } catch (error) {
      return (error as Error).name === "QuotaExceededError" ? FULL : IOERR;
    }
  };
}

export function installVfs({ wasm, capi, vfs }: Sqlite): void {
  const opened = new Map<number, VfsFile>();
  const accessTo = (file: number) => opened.get(file)!.access!;
  const named = (name: number) => vfsFiles.get(wasm.cstrToJs(name));
  const memoryAt = (pointer: number, length: number) => wasm.heap8u().subarray(pointer, pointer + length);

  const io = new capi.sqlite3_io_methods();
  io.$iVersion = 1;
  const ioMethods = {
    xClose: guarded((file: number) => void opened.delete(file)),
    xRead: guarded((file: number, pointer: number, length: number, at: bigint) => {
      const bytes = memoryAt(pointer, length);
      // Only on opening does SQLite read without a lock, to guess the page size. It does as well without.
      const count = opened.get(file)!.access?.read(bytes, { at: Number(at) }) ?? 0;
      bytes.fill(0, count);
      return count < length ? SHORT_READ : OK;
    }),
    xWrite: guarded((file: number, pointer: number, length: number, at: bigint) => {
      opened.get(file)!.onWrite?.();
      return accessTo(file).write(memoryAt(pointer, length), { at: Number(at) }) === length ? OK : FULL;
    }),
    xTruncate: guarded((file: number, size: bigint) => accessTo(file).truncate(Number(size))),
    xSync: guarded((file: number) => accessTo(file).flush()),
    xFileSize: guarded((file: number, out: number) => void wasm.poke64(out, BigInt(accessTo(file).getSize()))),
    // Every write starts with this lock. Undoing a dead tab's transaction does not, so a reader can do that too.
    xLock: (file: number, level: number) => (level === RESERVED_LOCK && opened.get(file)!.readOnly ? READONLY : OK),
    xUnlock: () => OK,
    xCheckReservedLock: guarded((_: number, out: number) => void wasm.poke32(out, 0)),
    xFileControl(_: number, operation: number, words: number) {
      if (operation !== PRAGMA_CONTROL) return NOTFOUND;
      const pragma = [4, 8].map((offset) => wasm.cstrToJs(wasm.peek32(words + offset))).join("=");
      // With these, SQLite would trust its cache although other tabs have had their turns.
      return /^(locking_mode=exclusive|journal_mode=w(al?)?)$/i.test(pragma) ? REFUSED : NOTFOUND;
    },
    xSectorSize: () => 4096,
    xDeviceCharacteristics: () => 0,
  };

  const struct = new capi.sqlite3_vfs();
  const standard = new capi.sqlite3_vfs(capi.sqlite3_vfs_find(null));
  for (const member of "szOsFile mxPathname xRandomness xSleep xCurrentTime xCurrentTimeInt64".split(" ")) {
    struct[`$${member}`] = standard[`$${member}`]!;
  }
  struct.$iVersion = 2;
  const methods = {
    xOpen(_: number, name: number, file: number, flags: number, outFlags: number) {
      const found = named(name);
      wasm.poke32(file, found ? io.pointer : 0);
      if (!found) return REFUSED;
      opened.set(file, found);
      if (outFlags) wasm.poke32(outFlags, flags);
      return OK;
    },
    // OPFS makes and removes files only asynchronously. So the journal stays, and is absent by being empty.
    xDelete: guarded((_: number, name: number) => {
      named(name)?.access!.truncate(0);
      named(name)?.access!.flush();
    }),
    xAccess: guarded(
      (_: number, name: number, __: number, out: number) =>
        void wasm.poke32(out, named(name)?.access!.getSize() ? 1 : 0),
    ),
    xFullPathname: (_: number, name: number, length: number, out: number) =>
      wasm.cstrncpy(out, name, length) < length ? OK : REFUSED,
  };
  vfs.installVfs({
    io: { struct: io, methods: ioMethods },
    vfs: { struct, methods, name: "ts-room", asDefault: true },
  });
}
