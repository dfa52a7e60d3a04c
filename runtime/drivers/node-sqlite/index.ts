import type { Driver } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { fileDriver } from "../shared/file-driver.js";
import { NATIVE_BUSY_MS } from "../shared/file-engine.js";
import { immutableAddress } from "../shared/read-only-folder.js";
import { sqliteError } from "../shared/sqlite-error.js";
import { SyncConnection } from "../shared/sync-connection.js";
import type { SyncStatement } from "../shared/sync-statement.js";
import { textTooLong } from "../shared/text-size.js";
import { withoutNul } from "../shared/values.js";
import { failOnLongText } from "./long-text.js";

// The part of node:sqlite in use. The types of Node 20 lack it.
interface Statement extends SyncStatement {
  setReturnArrays(enabled: boolean): void;
  setReadBigInts(enabled: boolean): void;
}

interface Database {
  readonly isTransaction: boolean;
  readonly limits?: { length: number };
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

interface NodeSqlite {
  DatabaseSync: new (file: string, options: { readOnly: boolean; timeout: number }) => Database;
  StatementSync: { prototype: Partial<Statement> };
}

/** An empty array without memory behind it would be bound as NULL. */
const EMPTY_BLOB = new Uint8Array(new ArrayBuffer(1), 0, 0);

/** The driver for Node's built-in `node:sqlite`, from Node 22.16. It needs no package. */
export function nodeSqlite(): Driver {
  return fileDriver("node:sqlite", {
    library: "node:sqlite",
    connect,
    connectImmutable: (file) => connect(immutableAddress(file), true),
  });
}

function connect(file: string, readOnly: boolean) {
  const sqlite = process.getBuiltinModule("node:sqlite") as NodeSqlite | undefined;
  if (!sqlite?.StatementSync.prototype.setReturnArrays) {
    const message = `nodeSqlite() needs Node 22.16 or later, and this is ${process.version}. Use betterSqlite3().`;
    throw new RoomError("UNSUPPORTED", message);
  }
  try {
    return connectionOn(new sqlite.DatabaseSync(file, { readOnly, timeout: NATIVE_BUSY_MS }), cutsTextAtNul(sqlite));
  } catch (error) {
    throw translate(error);
  }
}

/** Asked of a database of its own, since the user's file may be locked or damaged. */
function cutsTextAtNul(sqlite: NodeSqlite): boolean {
  const scratch = new sqlite.DatabaseSync(":memory:", { readOnly: false, timeout: 0 });
  const { text } = scratch.prepare("SELECT char(97, 0, 98) AS text").get() as { text: string };
  scratch.close();
  return text.length < 3;
}

function connectionOn(database: Database, cutsText: boolean) {
  return new SyncConnection<Statement>({
    prepare(sql) {
      const statement = database.prepare(sql);
      statement.setReturnArrays(true);
      failOnLongText(statement, database.limits);
      return statement;
    },
    returnsRows: (statement) => statement.columns().length > 0,
    readBigInts: (statement) => statement.setReadBigInts(true),
    isOutOfRange: (error) => (error as { code?: string }).code === "ERR_OUT_OF_RANGE",
    adapt(value) {
      if (typeof value !== "string") return value.length > 0 ? value : EMPTY_BLOB;
      return cutsText ? withoutNul(value, "This version of node:sqlite") : value;
    },
    exec: (sql) => database.exec(sql),
    inTransaction: () => database.isTransaction,
    close: () => database.close(),
    translate,
  });
}

function translate(error: unknown): RoomError {
  const { code, errcode = 1, message } = error as { code?: string; errcode?: number; message: string };
  if (code === "ERR_STRING_TOO_LONG") return textTooLong(error);
  return sqliteError(errcode, message, error);
}
