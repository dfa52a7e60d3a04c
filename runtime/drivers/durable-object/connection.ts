import type {
  DriverConnection,
  DriverCursor,
  DriverLimits,
  NamedRows,
  RawRow,
  RunResult,
} from "../../connection/driver.js";
import { changesSchema } from "../../sql-text/verbs.js";
import { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { mayWrite, readOnlyError } from "../shared/one-statement.js";
import { Cursors } from "./cursors.js";
import { DeferredKeys } from "./deferred-keys.js";
import { Statements, type Plan } from "./statements.js";
import { translate } from "./storage-error.js";
import type { DurableStorage } from "./storage.js";

/** Ends one call of `storage.transaction`, and resolves when that has. */
type Ending = (commits: boolean) => Promise<void>;

const SWITCH_ATTEMPTS = 10;

function translated<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw translate(error);
  }
}

/** The one connection that a Durable Object has to its database. */
export class StorageConnection implements DriverConnection {
  readonly limits: DriverLimits = { maxParameters: 100, userVersion: false, temporaryObjects: false, wal: false };
  readonly unshared = true;
  readonly #storage: DurableStorage;
  readonly #readOnly: boolean;
  readonly #onClose: () => void;
  readonly #statements: Statements;
  readonly #deferredKeys: DeferredKeys;
  readonly #cursors = new Cursors();
  /** By depth. One that only reads needs nothing from the engine, since no other connection can write. */
  readonly #transactions: (Ending | undefined)[] = [];

  constructor(storage: DurableStorage, readOnly: boolean, onClose: () => void) {
    this.#storage = storage;
    this.#readOnly = readOnly;
    this.#onClose = onClose;
    this.#statements = new Statements(storage);
    this.#deferredKeys = new DeferredKeys(this.#statements);
  }

  read(sql: string, parameters: readonly SqlValue[], firstOnly: boolean): RawRow[] {
    const statements = this.#statements;
    return this.#run(sql, (plan) => statements.run(firstOnly ? statements.firstRow(plan) : plan, parameters).rows);
  }

  write(sql: string, parameters: readonly SqlValue[]): RunResult {
    return this.#run(sql, (plan) => {
      this.#statements.run(plan, parameters);
      const [changes, lastInsertRowId] = this.#statements.rows("SELECT changes(), last_insert_rowid()")[0]!;
      return { changes, lastInsertRowId } as RunResult;
    });
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): RawRow[] {
    return this.read(sql, parameters, false);
  }

  query(sql: string, parameters: readonly SqlValue[]): NamedRows {
    return this.#run(sql, (plan) => this.#statements.run(plan, parameters, true));
  }

  exec(sql: string): void {
    this.read(sql, [], false);
  }

  openCursor(sql: string, parameters: readonly SqlValue[]): DriverCursor {
    return this.#cursors.open(translated(() => this.#statements.start(this.#statements.plan(sql), parameters)));
  }

  begin(depth: number, writes: boolean): Promise<void> | void {
    if (!writes) return void (this.#transactions[depth] = undefined);
    this.#cursors.finishAll(true);
    return new Promise((begun, failed) => {
      const ended: Promise<void> = this.#storage
        .transaction(async (transaction) => {
          const commits = await new Promise<boolean>((decide) => {
            this.#transactions[depth] = (commits) => (decide(commits), ended);
            begun();
          });
          if (!commits) transaction.rollback();
        })
        .catch((error) => Promise.reject(translate(error)));
      ended.catch(failed);
    });
  }

  commit(depth: number): Promise<void> | void {
    if (this.#transactions.findIndex(Boolean) === depth) translated(() => this.#deferredKeys.check());
    return this.#end(depth, true);
  }

  rollback(depth: number): Promise<void> | void {
    this.#deferredKeys.schemaChanged();
    return this.#end(depth, false);
  }

  /** When SQLite ends a transaction by itself, workerd resets the object. */
  inTransaction(): boolean {
    return this.#transactions.length > 0;
  }

  /** The pragma does nothing until workerd has committed the transaction that it opens for any write. */
  async setForeignKeys(enforced: boolean): Promise<void> {
    for (let attempt = 0; attempt < SWITCH_ATTEMPTS; attempt++) {
      if (attempt > 0) await this.#storage.sync();
      this.exec(`PRAGMA foreign_keys = ${enforced}`);
      if (Boolean(this.read("PRAGMA foreign_keys", [], false)[0]![0]) === enforced) return;
    }
    const message = "Foreign keys cannot be switched while other code writes to the storage.";
    throw new RoomError("UNSUPPORTED", `${message} Call build() inside ctx.blockConcurrencyWhile().`);
  }

  /** There is no other instance, and a timer that polled for one would keep the object awake. */
  onOtherCommit(): () => void {
    return () => {};
  }

  close(): void {
    this.#cursors.finishAll(false);
    this.#onClose();
  }

  #end(depth: number, commits: boolean): Promise<void> | void {
    const [ending] = this.#transactions.splice(depth);
    if (!ending) return;
    this.#cursors.finishAll(true);
    return ending(commits).then(() => {
      if (!this.#transactions.some(Boolean)) this.#deferredKeys.ended();
    });
  }

  #run<T>(sql: string, work: (plan: Plan) => T): T {
    return translated(() => {
      const plan = this.#statements.plan(sql);
      if (!mayWrite(plan.verb)) {
        if (plan.verb === "pragma") this.#deferredKeys.notePragma(plan.sql);
        return work(plan);
      }
      if (this.#readOnly) throw readOnlyError();
      this.#cursors.finishAll(true);
      const write = () => {
        this.#deferredKeys.noteWrite(plan.sql);
        const result = work(plan);
        if (changesSchema(plan.verb)) this.#deferredKeys.schemaChanged();
        return result;
      };
      return this.#transactions.some(Boolean) ? write() : this.#alone(write);
    });
  }

  /** Makes a statement a transaction of its own. workerd would commit it only later, together with others. */
  #alone<T>(write: () => T): T {
    let failure: RoomError | undefined;
    try {
      const result = this.#storage.transactionSync(() => {
        let result: T | undefined;
        try {
          result = write();
        } catch (error) {
          // It is thrown after the commit, for the rows that OR FAIL keeps.
          failure = translate(error);
        }
        this.#deferredKeys.check();
        // A savepoint makes FTS5 write out what it holds in memory, which is how its changes are noticed.
        this.#storage.transactionSync(() => {});
        return result as T;
      });
      if (failure) throw failure;
      return result;
    } catch (error) {
      this.#deferredKeys.schemaChanged();
      throw error;
    } finally {
      this.#deferredKeys.ended();
    }
  }
}
