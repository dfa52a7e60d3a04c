import { RoomError } from "../error.js";
import type { TransactionOptions } from "../types.js";
import { checkSignal, onAbort } from "./abort.js";
import { isPromise } from "./is-promise.js";
import type { Operation } from "./operation.js";
import type { Awaitable } from "./session.js";
import { StatementQueue } from "./statement-queue.js";

const UNNAMED = "an unnamed transaction";
const ENDING = "the end of a transaction";
const NO_OPTIONS: TransactionOptions = {};

/**
 * `callback`: it writes, and its work may take any time, so reads do not wait for it. `batch`: it runs statements
 * that are known beforehand, and counts as a single write. `snapshot`: it only reads.
 */
export type TransactionKind = "callback" | "batch" | "snapshot";

// The common ones are constants, so that a transaction allocates no closure for them.
const BEGIN_WRITING: Operation<void> = (driver) => driver.begin(0, true);
const COMMIT: Operation<void> = (driver) => driver.commit(0);
const begin =
  (depth: number, writes: boolean): Operation<void> =>
  (driver) =>
    driver.begin(depth, writes);
const release =
  (depth: number): Operation<void> =>
  (driver) =>
    driver.commit(depth);

/** docs/architecture.md draws these. */
type State = "waiting" | "open" | "committing" | "failed" | "ended";

/** One transaction or savepoint. It holds the lock of its parent, and is the queue of the calls made inside it. */
export class Transaction extends StatementQueue {
  readonly #parent: StatementQueue;
  /** The transaction that it is nested in. */
  readonly #outer: Transaction | undefined;
  readonly #name: string | undefined;
  readonly #signal: AbortSignal | undefined;
  #state: State = "waiting";
  #depth: number;
  /** Why it failed. */
  #failure: { readonly cause: unknown } | undefined;
  /** A failed transaction may end before its callback does. */
  #callbackSettled = false;
  #onCallbackSettled: (() => void) | undefined;
  #stopAwaitingCallback: ((error: unknown) => void) | undefined;
  /** The nested transaction that holds its lock. */
  #nested: Transaction | undefined;
  #hasHadNested = false;

  /** Runs `work` in a transaction under `parent`. It commits if that succeeds, and rolls back if not. */
  static run<R>(
    parent: StatementQueue,
    kind: TransactionKind,
    work: (transaction: Transaction) => Awaitable<R>,
    { name, priority = 0, signal }: TransactionOptions = NO_OPTIONS,
  ): Promise<R> {
    const label = name === undefined ? UNNAMED : `the transaction "${name}"`;
    return new Transaction(parent, name ?? parent.name, signal).#run(kind, work, label, priority);
  }

  private constructor(parent: StatementQueue, name: string | undefined, signal: AbortSignal | undefined) {
    super(parent.connection);
    this.#parent = parent;
    this.#outer = parent instanceof Transaction ? parent : undefined;
    this.#name = name;
    this.#signal = signal;
    this.#depth = parent.depth;
  }

  override get depth(): number {
    return this.#depth;
  }

  override get name(): string | undefined {
    return this.#name;
  }

  /** Its callback has not settled. If it has failed meanwhile, calls still come here, rather than commit on their own. */
  get acceptsCalls(): boolean {
    return !this.#callbackSettled;
  }

  /** It has had a nested transaction, whose callback may still be running. */
  get hasHadNested(): boolean {
    return this.#hasHadNested;
  }

  override isWithin(other: StatementQueue): boolean {
    return this === other || this.#parent.isWithin(other);
  }

  /** Whether that signal rolls it back. */
  endsOn(signal: AbortSignal): boolean {
    return this.#signal === signal || (this.#outer?.endsOn(signal) ?? false);
  }

  /** Sets the one listener. */
  onCallbackSettled(listener: () => void): void {
    this.#onCallbackSettled = listener;
  }

  /** The error of a call that comes too late. */
  closedError(): RoomError {
    const message = this.#failure
      ? "The transaction was rolled back (see `cause`), and takes no more work. Start a new one."
      : "The transaction has ended. Await all work on `tx` inside its callback, and use `db` afterwards.";
    return new RoomError("TRANSACTION_CLOSED", message, this.#failure);
  }

  override refusal(): RoomError | undefined {
    return this.#failure && this.closedError();
  }

  protected override async statementFailed(error: RoomError): Promise<void> {
    try {
      if (this.#depth === 0 || (await this.connection.driver.inTransaction())) return;
    } catch {
      // Then nothing can be relied on either.
    }
    this.#outermost().#fail(error);
  }

  // It awaits only what is a promise, so on a synchronous driver it costs little more than BEGIN and COMMIT.
  async #run<R>(
    kind: TransactionKind,
    work: (transaction: Transaction) => Awaitable<R>,
    label: string,
    priority: number,
  ): Promise<R> {
    if (typeof priority !== "number" || Number.isNaN(priority)) {
      throw new RoomError("BAD_VALUE", "The priority of a transaction must be a number.");
    }
    const parent = this.#parent;
    const outer = this.#outer;
    const signal = this.#signal;
    checkSignal(signal);
    const { connection, depth } = parent;
    const writes = kind !== "snapshot";
    // Within a transaction, or where no other connection can write, the lock alone keeps a snapshot steady.
    const begins = writes || (depth === 0 && !connection.driver.unshared);
    const locksFile = writes && !connection.options.readOnly;
    let abortion: RoomError | undefined;
    const stopListening = signal && onAbort(signal, (error) => this.#abort((abortion = error)));

    if (kind === "callback") connection.slowCallStarted();
    try {
      if (!parent.lock.tryAcquire(label)) await parent.lock.acquire(label, priority, signal);
      if (outer) {
        outer.#nested = this;
        outer.#hasHadNested = true;
      }
      try {
        if (outer && outer.#failure) throw outer.closedError();
        const pause = locksFile && depth === 0 && connection.writeTransactionStarting();
        if (pause) await pause;
        if (begins) {
          const begun = this.attempt(depth === 0 && locksFile ? BEGIN_WRITING : begin(depth, locksFile), "");
          if (begun) await begun;
          this.#depth++;
        }
        if (this.#failure) throw this.closedError();

        this.#state = "open";
        let result = work(this);
        // Only a signal or an outer transaction can make it end before its callback.
        if (isPromise(result)) result = await (signal || depth > 0 ? this.#untilAbandoned(result) : result);
        this.#settleCallback();
        // Work that the callback started and did not await still belongs to the transaction.
        if (!this.lock.tryAcquire(ENDING)) await this.lock.acquire(ENDING, -Infinity);
        try {
          if (this.#failure) throw this.closedError();
          this.#state = "committing";
          const committed = begins ? this.attempt(depth === 0 ? COMMIT : release(depth), "") : undefined;
          if (committed) await committed;
        } finally {
          this.lock.release();
        }
        return result;
      } catch (error) {
        this.#abandon(error);
        await this.#drain();
        if (this.#depth > depth) await this.#rollBack(depth);
        throw abortion ?? error;
      } finally {
        this.#state = "ended";
        if (outer) outer.#nested = undefined;
        if (locksFile && depth === 0) connection.writeTransactionEnded();
        if (writes && depth === 0 && connection.observer?.wantsCommits) await connection.observer.committed(parent);
        parent.lock.release();
      }
    } finally {
      stopListening?.();
      if (kind === "callback") connection.slowCallEnded();
    }
  }

  #settleCallback(): void {
    if (!this.#callbackSettled) this.#onCallbackSettled?.();
    this.#callbackSettled = true;
  }

  #untilAbandoned<R>(result: Promise<R>): Promise<R> {
    return new Promise((resolve, reject) => {
      this.#stopAwaitingCallback = reject;
      result.then(
        (value) => {
          this.#settleCallback();
          resolve(value);
        },
        (error) => {
          this.#settleCallback();
          reject(error);
        },
      );
      if (this.#failure) reject(this.closedError());
    });
  }

  #outermost(): Transaction {
    return this.#outer ? this.#outer.#outermost() : this;
  }

  /** Refuses all further statements, here and in nested transactions. */
  #fail(cause: unknown): void {
    this.#state = "failed";
    this.#failure ??= { cause };
    if (this.#nested) this.#nested.#fail(cause);
  }

  /** Like `#fail`, and waits for no callback any longer. */
  #abandon(cause: unknown): void {
    this.#fail(cause);
    this.#stopAwaitingCallback?.(this.closedError());
    if (this.#nested) this.#nested.#abandon(cause);
  }

  #abort(error: RoomError): void {
    if (this.#state === "ended") return;
    // An interrupted write would take the outer transaction with it. In a savepoint it finishes, and is undone.
    if (this.#state === "open" && (!this.#outer || this.connection.runningStatement?.reads)) {
      this.connection.interrupt(error);
    }
    this.#abandon(error);
  }

  /** Outlasts the statement in flight, however long it takes. All that is queued behind it fails at once. */
  async #drain(): Promise<void> {
    if (!this.#stopAwaitingCallback) this.#settleCallback();
    while (!this.lock.tryAcquire(ENDING)) {
      const acquired = await this.lock.acquire(ENDING, -Infinity).then(
        () => true,
        () => false,
      );
      if (acquired) break;
    }
    this.lock.release();
  }

  async #rollBack(depth: number): Promise<void> {
    try {
      await this.connection.call((driver) => driver.rollback(depth), "", []);
    } catch (error) {
      // Either SQLite has rolled everything back already, or the outer transaction holds writes that it must not commit.
      this.#outermost().#fail(error);
    }
    this.connection.observer?.rolledBack(this);
  }
}
