import type { DriverConnection, DriverCursor, DriverLimits } from "../../connection/driver.js";
import { changesSchema } from "../../connection/script.js";
import type { NamedRows, RawRow, RunResult } from "../../connection/session.js";
import { isReading } from "../../connection/sql-text.js";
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
    const plan = this.#statements.plan(sql);
    return this.#run(firstOnly ? this.#statements.firstRow(plan) : plan, parameters, false).rows;
  }

  write(sql: string, parameters: readonly SqlValue[]): RunResult {
    this.writeReturning(sql, parameters);
    const [changes, lastInsertRowId] = this.read("SELECT changes(), last_insert_rowid()", [], false)[0]!;
    return { changes, lastInsertRowId } as RunResult;
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): RawRow[] {
    return this.#run(this.#statements.plan(sql), parameters, false).rows;
  }

  query(sql: string, parameters: readonly SqlValue[]): NamedRows {
    return this.#run(this.#statements.plan(sql), parameters, true);
  }

  exec(sql: string): void {
    this.writeReturning(sql, []);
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

  #run(plan: Plan, parameters: readonly SqlValue[], named: boolean): NamedRows {
    const run = () => this.#statements.run(plan, parameters, named);
    if (isReading(plan.verb)) return translated(run);
    if (mayWrite(plan.verb)) {
      if (this.#readOnly) throw readOnlyError();
      this.#cursors.finishAll(true);
    }
    const runAndNote = () => {
      const result = run();
      if (changesSchema(plan.verb)) this.#deferredKeys.schemaChanged();
      return result;
    };
    return translated(() =>
      this.#deferredKeys.note(plan) && !this.#transactions.some(Boolean) ? this.#checked(runAndNote) : runAndNote(),
    );
  }

  /** Runs a statement that is a transaction of its own, and takes it back if it has broken a deferred key. */
  #checked(run: () => NamedRows): NamedRows {
    try {
      // A failure is thrown only after the commit, for the rows that OR FAIL keeps.
      const outcome = this.#storage.transactionSync(() => {
        let result: NamedRows | RoomError;
        try {
          result = run();
        } catch (error) {
          result = translate(error);
        }
        this.#deferredKeys.check();
        return result;
      });
      if (outcome instanceof RoomError) throw outcome;
      return outcome;
    } catch (error) {
      this.#deferredKeys.schemaChanged();
      throw error;
    } finally {
      this.#deferredKeys.ended();
    }
  }
}
