import initialize, { type Sqlite } from "@sqlite.org/sqlite-wasm";
import { RoomError } from "../../../error.js";
import { installVfs } from "./vfs.js";

// Both are set once `loadSqlite` has resolved.
export let wasm: Sqlite["wasm"];
export let c: Sqlite["wasm"]["exports"];

export async function loadSqlite(): Promise<void> {
  // The package's own file systems would start more workers, or warn of missing headers.
  const vfs = { opfs: true, "opfs-vfs": true, "opfs-wl": true, "opfs-sahpool": true };
  Object.assign(globalThis, { sqlite3ApiConfig: { disable: { vfs } } });
  try {
    const sqlite = await initialize();
    installVfs(sqlite);
    ({ wasm } = sqlite);
    c = wasm.exports;
  } catch (error) {
    throw new RoomError("IO", `Cannot load sqlite3.wasm of @sqlite.org/sqlite-wasm: ${error}`);
  }
}

/** Lends `use` the text as a C string. */
export function withText<T>(text: string, use: (pointer: number) => T): T {
  const pointer = wasm.allocCString(text);
  try {
    return use(pointer);
  } finally {
    wasm.dealloc(pointer);
  }
}

/** Copies bytes into SQLite's memory. Even no bytes get an address, because a null pointer means NULL. */
export function allocate(bytes: Uint8Array): number {
  const pointer = wasm.alloc(bytes.length || 1);
  wasm.heap8u().set(bytes, pointer);
  return pointer;
}
