// On a text that is too long for a string, node:sqlite gives `undefined` in the place of its result, and no error.

import type { SyncStatement } from "../shared/sync-statement.js";
import { MAX_TEXT_BYTES, textTooLong } from "../shared/text-size.js";

const SQLITE_TOOBIG = 18;

function present<T>(result: T | undefined): T {
  if (result === undefined) throw textTooLong();
  return result;
}

/** Makes the statement fail instead. `limits` are those of its database, which older versions of Node do not offer. */
export function failOnLongText(statement: SyncStatement, limits: { length: number } | undefined): void {
  const { all, get, iterate } = statement;
  statement.all = (...values) => present(all.apply(statement, values));
  statement.iterate = (...values) => {
    const rows = iterate.apply(statement, values);
    return { next: () => present(rows.next()), return: () => rows.return!() };
  };
  if (!limits) return;
  // Here `undefined` also means that there is no row, so SQLite is told to refuse a long value. That may be a blob.
  const usualLength = limits.length;
  statement.get = (...values) => {
    limits.length = MAX_TEXT_BYTES;
    try {
      return get.apply(statement, values);
    } catch (error) {
      if ((error as { errcode?: number }).errcode !== SQLITE_TOOBIG) throw error;
    } finally {
      limits.length = usualLength;
    }
    const rows = statement.iterate(...values);
    try {
      return rows.next().value ?? undefined;
    } finally {
      rows.return!();
    }
  };
}
