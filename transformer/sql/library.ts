// The WebAssembly SQLite that the whole compiler shares.

import { createRequire } from "node:module";

export type Library = typeof import("node-sqlite3-wasm");

const require = createRequire(import.meta.url);
let loaded: Library | undefined;

/** Loads it on first use, and again after a trap. */
export function library(): Library {
  return (loaded ??= require("node-sqlite3-wasm") as Library);
}

export function isCurrent(used: Library): boolean {
  return used === loaded;
}

/** Gives SQLite's reason for a failure. A trap leaves the module's memory in an unknown state, so it is dropped. */
export function reasonFor(error: unknown, used: Library): string {
  if (error instanceof used.SQLite3Error) return error.message;
  loaded = undefined;
  delete require.cache[require.resolve("node-sqlite3-wasm")];
  return "it is too complex to prepare";
}
