import { RoomError } from "../error.js";
import type { SqlValue } from "../types.js";
import { checkSignal, onAbort } from "./abort.js";
import type { Connection } from "./connection.js";
import { sleep } from "./event-loop.js";
import { isPromise } from "./is-promise.js";
import { Lock } from "./lock.js";
import type { Operation } from "./operation.js";
import type { Awaitable } from "./session.js";
import { statementError } from "./statement-error.js";

const STATEMENT = "a statement";
const LONGEST_PAUSE_MS = 12;

/** Runs calls on a connection one at a time, outside any transaction. `Transaction` is the queue inside one. */
export class StatementQueue {
  readonly lock: Lock;

  constructor(readonly connection: Connection) {
    this.lock = new Lock(connection.options.busyTimeout);
  }

  /** How many transactions are open around its statements. */
  get depth(): number {
    return 0;
  }

  /** The name of the transaction, if that has one. */
  get name(): string | undefined {
    return undefined;
  }

  isWithin(other: StatementQueue): boolean {
    return this === other;
  }

  /** Runs a statement that changes nothing; without a promise if the driver needs none and nobody is in the way. */
  read<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[], signal?: AbortSignal): Awaitable<T> {
    if (signal || !this.lock.tryAcquire(STATEMENT)) return this.#inTurn(operation, sql, parameters, false, signal);
    return this.#releaseAfter(this.attempt(operation, sql, parameters));
  }

  /** Like `read`, and tells the commit observer. An interrupted write ends its transaction, so give no signal in one. */
  write<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[], signal?: AbortSignal): Awaitable<T> {
    const { observer } = this.connection;
    const isObserved = this.depth === 0 ? observer?.wantsCommits : observer?.needsPreparing;
    if (isObserved || signal || !this.lock.tryAcquire(STATEMENT)) {
      return this.#inTurn(operation, sql, parameters, true, signal);
    }
    return this.#releaseAfter(this.attempt(operation, sql, parameters));
  }

  /** Holds the lock while `work` makes its attempts. */
  async exclusively<T>(work: () => Awaitable<T>, writes: boolean, signal?: AbortSignal): Promise<T> {
    checkSignal(signal);
    if (!this.lock.tryAcquire(STATEMENT)) await this.lock.acquire(STATEMENT, 0, signal);
    const observer = writes ? this.connection.observer : undefined;
    try {
      if (observer?.needsPreparing) await observer.prepare(this);
      return await work();
    } finally {
      // After a failure too: OR FAIL, and a script, keep what came before it.
      if (this.depth === 0 && observer?.wantsCommits) await observer.committed(this);
      this.lock.release();
    }
  }

  /** Calls the driver, for the holder of the lock, until no other process is in the way. It rejects, never throws. */
  attempt<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[] = []): Awaitable<T> {
    const refusal = this.refusal();
    if (refusal) return Promise.reject(refusal);
    const { connection } = this;
    try {
      const result = connection.call(operation, sql, parameters);
      if (!isPromise(result)) return result;
      return connection.follow(result, sql, (error) => this.#retry(error, operation, sql, parameters));
    } catch (error) {
      return this.#retry(error, operation, sql, parameters);
    }
  }

  /** Like `attempt`, and the signal interrupts it. A statement that finishes all the same keeps its result. */
  async attemptUntil<T>(
    signal: AbortSignal | undefined,
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[] = [],
  ): Promise<T> {
    const stopListening = signal && onAbort(signal, (error) => this.connection.interrupt(error));
    try {
      return await this.attempt((...call) => (checkSignal(signal), operation(...call)), sql, parameters);
    } finally {
      stopListening?.();
    }
  }

  /** Why it runs no more statements, if so. */
  refusal(): RoomError | undefined {
    return undefined;
  }

  /** Called after each failed call of the driver. */
  protected async statementFailed(_error: RoomError): Promise<void> {}

  #inTurn<T>(
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
    writes: boolean,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    const work = () =>
      signal ? this.attemptUntil(signal, operation, sql, parameters) : this.attempt(operation, sql, parameters);
    return this.exclusively(work, writes, signal);
  }

  #releaseAfter<T>(result: Awaitable<T>): Awaitable<T> {
    if (isPromise(result)) {
      const release = () => this.lock.release();
      result.then(release, release);
    } else this.lock.release();
    return result;
  }

  // SQLite's own waiting would block the event loop or a pool thread, which the holder may need in order to finish.
  async #retry<T>(error: unknown, operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Promise<T> {
    const { connection } = this;
    const { busyTimeout } = connection.options;
    const deadline = performance.now() + busyTimeout;
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      const failure = statementError(error, sql, parameters);
      await this.statementFailed(failure);
      if (failure.code !== "BUSY" || this.refusal()) throw failure;
      if (performance.now() >= deadline) {
        const message =
          `Waited ${busyTimeout} ms for another process or connection, which still has the database locked. ` +
          "Keep its transactions short, or raise setBusyTimeout().";
        throw new RoomError("BUSY", message, { cause: error });
      }
      connection.slowCallStarted();
      await sleep((pause * (1 + Math.random())) / 2);
      connection.slowCallEnded();
      const refusal = this.refusal();
      if (refusal) throw refusal;
      try {
        const result = connection.call(operation, sql, parameters);
        return isPromise(result) ? await connection.follow(result, sql, (next) => Promise.reject(next)) : result;
      } catch (next) {
        error = next;
      }
    }
  }
}
