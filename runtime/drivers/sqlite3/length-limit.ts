import type Sqlite3 from "sqlite3";
import { MAX_TEXT_BYTES } from "../shared/text-size.js";

/** SQLITE_LIMIT_LENGTH. SQLite cuts a setting that is too high down to its own maximum. */
const LIMIT_LENGTH = 0;
const NO_LIMIT = 2 ** 31 - 1;

/**
 * The addon ends the process on a text that is too long for a string, so SQLite is told to refuse one. Its limit also
 * holds for blobs and whole rows, and is therefore lifted for a statement that cannot return such a text.
 */
export class LengthLimit {
  readonly #database: Sqlite3.Database;
  #enforced = false;

  constructor(database: Sqlite3.Database) {
    this.#database = database;
  }

  /** Called between statements. */
  enforce(enforced: boolean): void {
    if (enforced !== this.#enforced)
      this.#database.configure("limit", LIMIT_LENGTH, enforced ? MAX_TEXT_BYTES : NO_LIMIT);
    this.#enforced = enforced;
  }
}

/** Whether the bound values alone would make a row pass the limit. Each text among them has been checked. */
export function exceedLimit(values: readonly unknown[]): boolean {
  let bytes = 0;
  for (const value of values) {
    if (ArrayBuffer.isView(value)) bytes += value.byteLength;
    else if (typeof value === "string") bytes += value.length;
  }
  return bytes > MAX_TEXT_BYTES;
}
