import type { RoomError } from "../error.js";
import { isReading, statementsOf } from "../sql-text/statements.js";
import type { SqlValue } from "../types.js";
import type { CommitObserver } from "./commit-observer.js";
import type { DriverConnection } from "./driver.js";
import { sleep } from "./event-loop.js";
import type { DriverStatements, Operation } from "./operation.js";
import type { Awaitable } from "./session.js";
import { StatementQueue } from "./statement-queue.js";

/** Between two shorter transactions, another process finds the file unlocked often enough. */
const LONG_TRANSACTION_MS = 5;
/** After long transactions have followed each other for this long, other processes get a turn. */
const LONGEST_STREAK_MS = 400;
/** Longer than the pauses of a process that waits. */
const TURN_FOR_OTHERS_MS = 15;

/** What all connections of one database have in common. */
export interface ConnectionOptions {
  readonly busyTimeout: number;
  readonly readOnly: boolean;
}

/** A statement that an asynchronous driver has not finished. */
export interface RunningStatement {
  readonly startedAt: number;
  readonly reads: boolean;
}

/** One connection of a driver, with the queue in which its callers take turns. */
export class Connection {
  /** For calls outside any transaction. */
  readonly queue: StatementQueue;
  #statements: DriverStatements;
  #observer: CommitObserver | undefined;
  #slowCalls = 0;
  #schemaChanges = 0;
  /** Empty while nothing runs, and for calls that must not be interrupted, such as COMMIT. */
  #runningSql = "";
  #startedAt = 0;
  #interruption: { readonly reason: RoomError; readonly timer: ReturnType<typeof setInterval> } | undefined;
  #writingSince: number | undefined;
  #streakStart = 0;
  #streakEnd = -Infinity;

  constructor(
    readonly driver: DriverConnection,
    readonly options: ConnectionOptions,
  ) {
    this.#statements = driver;
    this.queue = new StatementQueue(this);
  }

  get observer(): CommitObserver | undefined {
    return this.#observer;
  }

  /** Tells the observer of all writes from now on. */
  observe(observer: CommitObserver): void {
    this.#observer = observer;
  }

  /** Sends all statements from now on through a wrapper of the driver's connection. */
  intercept(wrapper: DriverStatements): void {
    this.#statements = wrapper;
  }

  /** How often this connection has changed a schema, TEMP and attached ones included. */
  get schemaChanges(): number {
    return this.#schemaChanges;
  }

  schemaChanged(queue: StatementQueue): void {
    this.#schemaChanges++;
    this.#observer?.schemaChanged(queue);
  }

  /** Another process has migrated the file, to a schema that still fits. */
  migratedByAnother(): void {
    this.schemaChanged(this.queue);
    this.#observer?.missedWrites();
  }

  /** A user's transaction holds or awaits it, or it waits for another process. */
  get mayBeHeldLong(): boolean {
    return this.#slowCalls > 0;
  }

  slowCallStarted(): void {
    this.#slowCalls++;
  }

  slowCallEnded(): void {
    this.#slowCalls--;
  }

  /** Calls the driver once, for the holder of the lock. A failure, thrown or rejected, is the driver's own. */
  call<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    return operation(this.#statements, sql, parameters);
  }

  /** Follows a call that gave a promise, so that it can be interrupted. */
  follow<T>(result: Promise<T>, sql: string, recover: (error: unknown) => Promise<T>): Promise<T> {
    this.#runningSql = sql;
    this.#startedAt = performance.now();
    return result.then(this.#finished, (error: unknown) => {
      const reason = (error as RoomError | undefined)?.code === "ABORTED" && this.#interruption?.reason;
      return recover(this.#finished(reason || error));
    });
  }

  readonly #finished = <T>(result: T): T => {
    this.#runningSql = "";
    if (this.#interruption) this.#interruption = void clearInterval(this.#interruption.timer);
    return result;
  };

  get runningStatement(): RunningStatement | undefined {
    if (!this.#runningSql) return undefined;
    const sql = this.#runningSql;
    const reads = !sql.includes("\0") && isReading(statementsOf(sql)[0]?.verb ?? "");
    return { startedAt: this.#startedAt, reads };
  }

  /** Makes the running statement fail with `reason`, where the driver can. SQLite rolls back around a write. */
  interrupt(reason: RoomError): void {
    if (!this.#runningSql || !this.driver.interrupt || this.#interruption) return;
    // An interrupt is lost if the statement has not reached SQLite yet.
    this.#interruption = { reason, timer: setInterval(() => this.driver.interrupt!(), 5) };
    this.driver.interrupt();
  }

  /** An outermost transaction that may write is under way. */
  get inWriteTransaction(): boolean {
    return this.#writingSince !== undefined;
  }

  /** Before such a transaction. Gives a pause to await, if other processes have had no chance to write for a while. */
  writeTransactionStarting(): Promise<void> | undefined {
    const now = (this.#writingSince = this.driver.unshared ? 0 : performance.now());
    if (now - this.#streakEnd >= TURN_FOR_OTHERS_MS) this.#streakStart = now;
    else if (now - this.#streakStart > LONGEST_STREAK_MS) {
      this.#streakStart = now;
      return sleep(TURN_FOR_OTHERS_MS);
    }
    return undefined;
  }

  writeTransactionEnded(): void {
    const now = this.driver.unshared ? 0 : performance.now();
    if (now - this.#writingSince! >= LONG_TRANSACTION_MS) this.#streakEnd = now;
    this.#writingSince = undefined;
  }
}
