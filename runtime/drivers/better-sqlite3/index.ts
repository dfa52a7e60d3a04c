import { readFile } from "node:fs/promises";
import type BetterSqlite3 from "better-sqlite3";
import type { Driver } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { literal } from "../../sql-text/identifier.js";
import { fileDriver } from "../shared/file-driver.js";
import { NATIVE_BUSY_MS } from "../shared/file-engine.js";
import { sizeOf } from "../shared/file-paths.js";
import { unusablePackage } from "../shared/load-package.js";
import { sqliteError } from "../shared/sqlite-error.js";
import { SyncConnection } from "../shared/sync-connection.js";
import { loadBetterSqlite3 } from "./load.js";

const MAX_BYTES_IN_MEMORY = 64 * 2 ** 20;

/**
 * The driver for the `better-sqlite3` package: the fastest, since statements run on the calling thread.
 * `key` opens an SQLCipher file, through `better-sqlite3-multiple-ciphers`.
 */
export function betterSqlite3(options: { key?: string } = {}): Driver {
  const { key } = options;
  const library = key === undefined ? "better-sqlite3" : "better-sqlite3-multiple-ciphers";
  async function connect(source: string | Buffer, readonly: boolean) {
    // An unset environment variable must not lead to a plain file.
    if ("key" in options && (typeof key !== "string" || key === "" || key.includes("\0"))) {
      throw new RoomError("BAD_KEY", "The key of a database must be a string that is not empty and holds no NUL.");
    }
    const Database = await loadBetterSqlite3(library);
    let database: BetterSqlite3.Database | undefined;
    try {
      database = new Database(source, { readonly, timeout: NATIVE_BUSY_MS });
      if (key !== undefined && source !== ":memory:") unlock(database, key);
      return connectionOn(database);
    } catch (error) {
      database?.close();
      if (error instanceof RoomError) throw error;
      // The package loads its native part only now.
      throw error instanceof Database.SqliteError ? translate(error) : unusablePackage(library, error);
    }
  }
  const driver = fileDriver("better-sqlite3", {
    library,
    connect,
    // The package takes no addresses, and so cannot tell SQLite that a file is immutable.
    async connectImmutable(file) {
      if (key !== undefined || sizeOf(file) > MAX_BYTES_IN_MEMORY) return undefined;
      // These two bytes of the header ask for WAL mode, which a database in memory cannot have.
      return connect((await readFile(file)).fill(1, 18, 20), true);
    },
  });
  return {
    ...driver,
    async open(path, mode) {
      const connection = await driver.open(path, mode);
      // A database in memory takes no key, so its copy would be a plain file.
      if (key !== undefined && path === null) connection.backup = undefined;
      return connection;
    },
  };
}

function connectionOn(database: BetterSqlite3.Database) {
  return new SyncConnection<BetterSqlite3.Statement<unknown[]>>({
    prepare(sql) {
      const statement = database.prepare<unknown[]>(sql);
      return statement.reader ? statement.raw() : statement;
    },
    returnsRows: (statement) => statement.reader,
    readBigInts: (statement) => statement.safeIntegers(),
    exec: (sql) => database.exec(sql),
    inTransaction: () => database.inTransaction,
    close: () => database.close(),
    translate,
  });
}

function unlock(database: BetterSqlite3.Database, key: string): void {
  // A pragma cannot bind. These settings are those of SQLCipher 4.
  database.exec(`PRAGMA cipher = 'sqlcipher'; PRAGMA legacy = 4; PRAGMA key = ${literal(key)}`);
  // Temporary files are not encrypted.
  database.exec("PRAGMA temp_store = MEMORY");
  try {
    database.exec("SELECT count(*) FROM sqlite_master");
  } catch (cause) {
    const { code } = translate(cause);
    if (code === "BUSY") return;
    if ((cause as { code?: string }).code !== "SQLITE_NOTADB") throw cause;
    throw new RoomError("BAD_KEY", "The key does not open this file, or it is no SQLCipher database.", { cause });
  }
}

function translate(error: unknown): RoomError {
  const { code = "", message } = error as { code?: string; message: string };
  return sqliteError(/too big|can only bind/.test(message) ? "SQLITE_TOOBIG" : code, message, error);
}
