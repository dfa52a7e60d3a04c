// Files are opened through `libsql`, the engine that @libsql/client installs. The client itself compiles every
// statement anew, cannot open read-only, and leaves a statement that met a lock running, which blocks later commits.

import { copyFile, rename, rm } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { controlsTransaction } from "../../sql-text/verbs.js";
import type { RoomError } from "../../error.js";
import { NATIVE_BUSY_MS, type FileEngine } from "../shared/file-engine.js";
import { loadPackage } from "../shared/load-package.js";
import { mayWrite, oneStatement } from "../shared/one-statement.js";
import { immutableAddress } from "../shared/read-only-folder.js";
import { sqliteError } from "../shared/sqlite-error.js";
import { SyncConnection } from "../shared/sync-connection.js";
import type { SyncStatement } from "../shared/sync-statement.js";
import { withoutNul } from "../shared/values.js";

interface NativeStatement {
  readonly reader: boolean;
  raw(): void;
  safeIntegers(): void;
  all(values: unknown[]): unknown[];
  get(values: unknown[]): unknown;
  iterate(values: unknown[]): Iterator<unknown>;
  run(values: unknown[]): { changes: number; lastInsertRowid: number };
  columns(): { name: string }[];
}

interface Database {
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): NativeStatement;
  exec(sql: string): void;
  close(): void;
}

type Statement = SyncStatement & { readonly native: NativeStatement };

export const localEngine: FileEngine = {
  library: "libsql",
  connect: (file, readOnly) => connect(readOnly ? `${pathToFileURL(file)}?mode=ro` : file),
  connectImmutable: (file) => connect(immutableAddress(file)),
};

async function connect(fileOrAddress: string): Promise<SyncConnection<Statement>> {
  const Native = await loadPackage<new (file: string, options: object) => Database>("libsql", "@libsql/client");
  let database: Database;
  try {
    database = new Native(fileOrAddress, { timeout: NATIVE_BUSY_MS });
  } catch (cause) {
    throw sqliteError("SQLITE_CANTOPEN", "unable to open database file", cause);
  }
  return new SyncConnection<Statement>({
    bindsByNumber: true,
    prepare: (sql) => prepare(database, sql),
    returnsRows: ({ native }) => native.reader,
    readBigInts: ({ native }) => native.safeIntegers(),
    adapt: (value) => (typeof value === "string" ? withoutNul(value, "libSQL") : value),
    exec: (sql) => database.exec(sql),
    // Asking a closed database would end the process.
    inTransaction: () => database.open && database.inTransaction,
    close: () => close(database),
    translate,
  });
}

/** libSQL cannot reset a statement but by running it again, and one that has stopped half way keeps its locks. */
function prepare(database: Database, sql: string): Statement {
  const native = database.prepare(sql);
  const { verb } = oneStatement(sql);
  if (native.reader) native.raw();
  const guarded =
    <T>(method: (values: unknown[]) => T) =>
    (...values: unknown[]): T => {
      try {
        return method.call(native, values);
      } catch (error) {
        if (mayWrite(verb) && translate(error).code === "BUSY") halt(database, native, values);
        throw error;
      }
    };
  return {
    native,
    all: guarded(native.all),
    get: guarded(native.get),
    // `exec` leaves nothing running, and a COMMIT must not be tried twice.
    run: controlsTransaction(verb)
      ? () => (database.exec(sql), { changes: 0, lastInsertRowid: 0 })
      : guarded(native.run),
    columns: () => native.columns(),
    iterate(...values) {
      const rows = native.iterate(values);
      let done: boolean | undefined;
      return {
        next() {
          done = true;
          const step = rows.next();
          done = step.done;
          return step;
        },
        return() {
          // `get` resets after its one row.
          if (!done) native.get(values);
          return { done: (done = true), value: undefined };
        },
      };
    },
  };
}

/** A write that has met a lock would block all later commits. Any other failure ends it, so one is arranged. */
function halt(database: Database, write: NativeStatement, values: unknown[]): void {
  database.exec("PRAGMA query_only = ON");
  try {
    write.run(values);
  } catch {
    // As arranged.
  } finally {
    database.exec("PRAGMA query_only = OFF");
  }
}

/** libSQL lets go of the file only when its statements have been collected. Until then it must be whole, and unlocked. */
function close(database: Database): void {
  if (!database.open) return;
  try {
    if (database.inTransaction) database.exec("ROLLBACK");
    database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
  } catch {
    // The connection is read-only or the file is in use: the log stays valid, for the last writer to fold back.
  }
  database.close();
}

/**
 * Replaces a closed file by a copy, before it is renamed. SQLite would else go on sharing the old name's index of the
 * log with the connection that has not been collected yet, unseen by other processes.
 */
export async function detach(file: string): Promise<void> {
  const copy = `${file}.copy`;
  try {
    await copyFile(file, copy);
    await rename(copy, file);
  } finally {
    await rm(copy, { force: true });
  }
}

function translate(error: unknown): RoomError {
  const { rawCode = 1, message } = error as { rawCode?: number; message: string };
  return sqliteError(rawCode, message, error);
}
