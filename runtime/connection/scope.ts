import { RoomError } from "../error.js";
import type { Tracker } from "../tracking/tracker.js";
import type { SqlValue } from "../types.js";
import type { DriverConnection } from "./driver.js";
import { isPromise } from "./is-promise.js";
import { Lock } from "./lock.js";
import type { Awaitable } from "./session.js";
import { statementError } from "./statement-error.js";

/** One call of the driver. The common ones are constants, so that a query allocates no closure. */
export type Operation<T> = (connection: DriverConnection, sql: string, parameters: readonly SqlValue[]) => Awaitable<T>;

export const READ = ((connection, sql, parameters) =>
  connection.read(sql, parameters, false)) satisfies Operation<unknown>;
export const EXEC: Operation<void> = (connection, sql) => connection.exec(sql);

/** A connection, and what all its scopes share. */
export interface Line {
  readonly connection: DriverConnection;
  readonly busyTimeout: number;
  readonly readOnly: boolean;
  /** How many calls that hold or await it may take long: transactions, and waits for another process. */
  slowCalls: number;
  tracker?: Tracker;
}

const STATEMENT = "a statement";

/** A connection outside any transaction, or one level of a transaction on it. Its calls run one at a time. */
export class Scope {
  readonly lock: Lock;
  /** How many transactions are open around its statements. */
  depth: number;
  /** Its callback has not settled yet. */
  running = true;
  /** Why it can no longer commit. */
  failure: { readonly cause: unknown } | undefined;
  /** The nested transaction that holds its lock. */
  child: Scope | undefined;
  /** It has had a nested transaction, whose callback may still be running. */
  hasNested = false;
  /** Called once, when its callback has settled. */
  onSettled: (() => void) | undefined;
  /** Stops waiting for its callback. */
  interrupt: ((error: unknown) => void) | undefined;

  constructor(
    readonly line: Line,
    readonly parent?: Scope,
    readonly name?: string,
  ) {
    this.lock = new Lock(line.busyTimeout);
    this.depth = parent?.depth ?? 0;
  }

  settle(): void {
    if (this.running) this.onSettled?.();
    this.running = false;
  }

  isWithin(other: Scope): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }

  /** Runs one statement in its turn; without a promise if the driver needs none and nobody is in the way. */
  run<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[], writes: boolean): Awaitable<T> {
    if ((writes && this.line.tracker?.concerns(this)) || !this.lock.tryAcquire(STATEMENT)) {
      return this.exclusively(() => this.attempt(operation, sql, parameters), writes);
    }
    const result = this.attempt(operation, sql, parameters);
    if (isPromise(result)) {
      const release = () => this.lock.release();
      result.then(release, release);
    } else this.lock.release();
    return result;
  }

  /** Holds the lock while `work` makes its attempts. */
  async exclusively<T>(work: () => Awaitable<T>, writes: boolean): Promise<T> {
    if (!this.lock.tryAcquire(STATEMENT)) await this.lock.acquire(STATEMENT);
    const tracker = writes ? this.line.tracker : undefined;
    try {
      if (tracker?.stale) await tracker.install(this);
      return await work();
    } finally {
      // After a failure too: OR FAIL, and a script, keep what came before it.
      if (this.depth === 0 && tracker?.concerns(this)) await tracker.announce();
      this.lock.release();
    }
  }

  /** Calls the driver, for the holder of the lock, until no other process is in the way. It rejects, never throws. */
  attempt<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[] = []): Awaitable<T> {
    if (this.failure) return Promise.reject(this.closedError());
    try {
      const result = operation(this.line.connection, sql, parameters);
      return isPromise(result) ? result.catch((error) => this.#recover(error, operation, sql, parameters)) : result;
    } catch (error) {
      return this.#recover(error, operation, sql, parameters);
    }
  }

  // SQLite's own waiting would block the event loop or a pool thread, which the holder may need in order to finish.
  async #recover<T>(error: unknown, operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Promise<T> {
    const { line } = this;
    const deadline = performance.now() + line.busyTimeout;
    for (let pause = 1; ; pause = Math.min(pause * 2, 32)) {
      const failure = statementError(error, sql, parameters);
      if (this.depth > 0 && !(await this.#isStillInTransaction())) this.outermost().fail(failure);
      if (failure.code !== "BUSY" || this.failure) throw failure;
      if (performance.now() >= deadline) {
        const message =
          `Waited ${line.busyTimeout} ms for another process or connection, which still has the database locked. ` +
          "Keep its transactions short, or raise setBusyTimeout().";
        throw new RoomError("BUSY", message, { cause: error });
      }
      line.slowCalls++;
      await new Promise((resolve) => setTimeout(resolve, pause * Math.random()));
      line.slowCalls--;
      if (this.failure) throw this.closedError();
      try {
        return await operation(line.connection, sql, parameters);
      } catch (next) {
        error = next;
      }
    }
  }

  async #isStillInTransaction(): Promise<boolean> {
    try {
      return await this.line.connection.inTransaction();
    } catch {
      return false;
    }
  }

  /** The transaction that this one is nested in, or is. */
  outermost(): Scope {
    return this.parent?.parent ? this.parent.outermost() : this;
  }

  /** Refuses all further statements, here and in nested transactions. */
  fail(cause: unknown): void {
    this.failure ??= { cause };
    this.child?.fail(cause);
  }

  /** Like `fail`, and waits for no callback any longer. */
  abandon(cause: unknown): void {
    this.fail(cause);
    this.interrupt?.(this.closedError());
    this.child?.abandon(cause);
  }

  closedError(): RoomError {
    const message = this.failure
      ? "The transaction was rolled back (see `cause`), and takes no more work. Start a new one."
      : "The transaction has ended. Await all work on `tx` inside its callback, and use `db` afterwards.";
    return new RoomError("TRANSACTION_CLOSED", message, this.failure);
  }
}
