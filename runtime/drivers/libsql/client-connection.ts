import type { Client, InValue, ResultSet, Transaction, Value } from "@libsql/client";
import type { DriverConnection, DriverLimits, NamedRows, RawRow, RunResult } from "../../connection/driver.js";
import { isReading, isWriting, type Statement } from "../../sql-text/statements.js";
import { tokensOf } from "../../sql-text/tokens.js";
import { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { rethrowRefined } from "../shared/constraint.js";
import { firstRowOf, mayWrite, oneStatement, readOnlyError } from "../shared/one-statement.js";
import { checkValueCount, placeholdersOf } from "../shared/placeholders.js";
import { checkTextSize } from "../shared/text-size.js";
import { beginSql, commitSql, rollbackSql } from "../shared/transaction-sql.js";
import { narrowInteger, withoutNul } from "../shared/values.js";
import { translate } from "./client-error.js";
import { DataVersion } from "./data-version.js";

/**
 * A database on a server. Outside a transaction each statement gets a new SQLite connection there, so nothing that
 * belongs to a connection lasts.
 */
export class ClientConnection implements DriverConnection {
  readonly limits: DriverLimits = { maxParameters: 32766, userVersion: false, temporaryObjects: false, wal: false };
  readonly #client: Client;
  readonly #readOnly: boolean;
  readonly #isReplica: boolean;
  readonly #dataVersion: DataVersion;
  #transaction: Transaction | undefined;
  /** The setting of foreign keys that a new connection lacks, if any. */
  #foreignKeys: boolean | undefined;

  constructor(client: Client, readOnly: boolean) {
    this.#client = client;
    this.#readOnly = readOnly;
    this.#isReplica = client.protocol === "file";
    this.#dataVersion = new DataVersion(client);
  }

  async read(text: string, parameters: readonly SqlValue[], firstOnly: boolean): Promise<RawRow[]> {
    const { sql, verb } = oneStatement(text);
    return (await this.query(firstOnly && isReading(verb) ? firstRowOf(sql) : sql, parameters)).rows;
  }

  async write(sql: string, parameters: readonly SqlValue[]): Promise<RunResult> {
    const { rowsAffected, rows, lastInsertRowid = 0n } = await this.#run(sql, parameters);
    return { changes: rowsAffected || rows.length, lastInsertRowId: narrowInteger(lastInsertRowid) };
  }

  async query(sql: string, parameters: readonly SqlValue[]): Promise<NamedRows> {
    const { columns, rows } = await this.#run(sql, parameters);
    return { columns, rows: rows.map((row) => columns.map((_, index) => fromClient(row[index] as Value))) };
  }

  async exec(sql: string): Promise<void> {
    await this.#run(sql, []);
  }

  async begin(depth: number, writes: boolean): Promise<void> {
    if (depth > 0) return this.#send((transaction) => transaction.executeMultiple(beginSql(depth, writes)));
    const setting = writes ? this.#foreignKeys : undefined;
    const mode = setting !== undefined ? "deferred" : writes ? "write" : "read";
    this.#transaction = await this.#send(() => this.#client.transaction(mode));
    try {
      // The client sends BEGIN with the first statement, but a lock must be met now, while it can be waited for.
      if (setting === undefined) await this.#send((transaction) => transaction.execute("SELECT 1"));
      else await this.#beginAnewWith(setting);
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  async commit(depth: number): Promise<void> {
    if (depth > 0) return this.#send((transaction) => transaction.executeMultiple(commitSql(depth)));
    try {
      await this.#send((transaction) => transaction.commit());
    } catch (error) {
      throw inDoubt(error as RoomError);
    } finally {
      this.#end();
    }
  }

  async rollback(depth: number): Promise<void> {
    if (!this.#transaction) return;
    if (depth > 0) return this.#send((transaction) => transaction.executeMultiple(rollbackSql(depth)));
    await this.#send((transaction) => transaction.rollback()).finally(() => this.#end());
  }

  async inTransaction(): Promise<boolean> {
    if (!this.#transaction) return false;
    if (await this.#isOpen(this.#transaction)) return true;
    this.#end();
    return false;
  }

  /** The pragma lasts on a replica, and not over HTTP. Reading it back tells which. */
  async setForeignKeys(enforced: boolean): Promise<void> {
    if (this.#readOnly) return;
    await this.#send((client) => client.execute(`PRAGMA foreign_keys = ${Number(enforced)}`));
    this.#foreignKeys = (await this.#enforcesForeignKeys()) === enforced ? undefined : enforced;
  }

  close(): void {
    this.#end();
    this.#dataVersion.close();
    this.#client.close();
  }

  /**
   * Over HTTP the client cannot say, but BEGIN fails inside a transaction. A replica must not be asked that way: its
   * client would forget the transaction, which the server keeps open, and later writes would be lost in it.
   */
  async #isOpen(transaction: Transaction): Promise<boolean> {
    if (this.#isReplica) return !transaction.closed;
    return (await transaction.execute("BEGIN").then(() => "", String)).includes("within a transaction");
  }

  /** The pragma does nothing inside a transaction, and the client lends a connection only for one. */
  async #beginAnewWith(enforced: boolean): Promise<void> {
    const script = `COMMIT; PRAGMA foreign_keys = ${Number(enforced)}; ${beginSql(0, true)}`;
    await this.#send((transaction) => transaction.executeMultiple(script));
    // Were they still on, rebuilding a table would delete its children.
    if ((await this.#enforcesForeignKeys()) === enforced) return;
    throw new RoomError("UNSUPPORTED", `This libSQL server cannot switch foreign keys ${enforced ? "on" : "off"}.`);
  }

  async #enforcesForeignKeys(): Promise<boolean> {
    return Boolean((await this.#send((target) => target.execute("PRAGMA foreign_keys"))).rows[0]?.[0]);
  }

  async #run(text: string, parameters: readonly SqlValue[]): Promise<ResultSet> {
    const statement = oneStatement(text);
    const { verb } = statement;
    if (this.#readOnly && mayWrite(verb)) throw readOnlyError();
    refuseConnectionState(statement, this.#transaction !== undefined);
    checkValueCount(placeholdersOf(statement.sql).count, parameters.length);
    const sql = this.#isReplica ? statement.sql : await this.#send(() => this.#dataVersion.substituteIn(statement));
    const args = parameters.map(toClient);
    const execute = () =>
      this.#send((target) => target.execute({ sql, args })).catch((error: RoomError) =>
        rethrowRefined(this.#transaction || !mayWrite(verb) ? error : inDoubt(error), (listing) =>
          this.read(listing, [], false),
        ),
      );
    if (this.#transaction || this.#foreignKeys === undefined || !(isWriting(verb) || verb === "drop")) return execute();

    await this.begin(0, true);
    try {
      return await execute();
    } finally {
      // After a failure too, for the rows that OR FAIL keeps.
      if (await this.inTransaction()) await this.commit(0);
    }
  }

  /** Calls the transaction if there is one, else the client, which has the same `execute`. */
  async #send<T>(request: (target: Transaction) => Promise<T>): Promise<T> {
    try {
      return await request(this.#transaction ?? (this.#client as unknown as Transaction));
    } catch (cause) {
      const error = translate(cause);
      // Nobody knows what is left of it.
      if (error.code === "TRANSACTION_CLOSED" || error.code === "IO") this.#end();
      throw error;
    }
  }

  #end(): void {
    const transaction = this.#transaction;
    this.#transaction = undefined;
    try {
      transaction?.close();
    } catch {
      // A replica sends ROLLBACK here. If the server is out of reach, it rolls back when the time is up.
    }
  }
}

/** The request may have arrived, and only its answer be lost. */
function inDoubt(error: RoomError): RoomError {
  if (error.code !== "IO") return error;
  return new RoomError("IO", `${error.message}\nThe write may or may not have been committed.`, { cause: error.cause });
}

/** A server refuses these, or accepts them and forgets them with its connection. */
function refuseConnectionState({ sql, verb }: Statement, inTransaction: boolean): void {
  if (isReading(verb) || isWriting(verb)) return;
  const words = Array.from(tokensOf(sql), ({ text }) => text).join(" ");
  const lastsLongEnough = inTransaction && /^(savepoint|pragma defer_foreign_keys) /.test(words);
  if (lastsLongEnough || !/^(create temp(orary)? |attach |savepoint |pragma .* = )/.test(words)) return;
  const message = "On a libSQL server, pragmas, TEMP objects, attached files and savepoints outside a transaction";
  throw new RoomError("UNSUPPORTED", `${message} would not outlast the statement.`);
}

function toClient(value: SqlValue): InValue {
  if (typeof value === "string") {
    checkTextSize(value);
    return withoutNul(value, "libSQL").replace(/\p{Cs}/gu, "\ufffd");
  }
  if (typeof value !== "number") return value;
  if (!Number.isFinite(value))
    throw new RoomError("BAD_VALUE", "An infinite number cannot be sent to a libSQL server.");
  // A number would be bound as REAL.
  return Number.isSafeInteger(value) ? BigInt(value) : value;
}

function fromClient(value: Value): SqlValue {
  if (typeof value === "bigint") return narrowInteger(value);
  return typeof value === "object" && value ? new Uint8Array(value) : value;
}
