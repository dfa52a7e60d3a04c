import { RoomError } from "../error.js";
import { excerpt, isReading, isWriting, statementsOf, type Statement } from "../sql-text/statements.js";
import { controlsTransaction } from "../sql-text/verbs.js";
import type { SqlValue, TransactionOptions } from "../types.js";
import { checkSignal, eitherSignal, onAbort, untilAborted } from "./abort.js";
import { andThen, isPromise } from "./is-promise.js";
import { EXEC, QUERY, READ, READ_FIRST, WRITE, WRITE_RETURNING, type Operation } from "./operation.js";
import type { ConnectionPool } from "./pool.js";
import { checkScript, runScript, strayTransaction } from "./script.js";
import type {
  Awaitable,
  Command,
  CommandResult,
  NamedRows,
  Observer,
  RawRow,
  RunResult,
  Session,
  Watch,
} from "./session.js";
import type { StatementQueue } from "./statement-queue.js";
import { Transaction } from "./transaction.js";

const OPERATIONS: Record<Command["kind"], Operation<CommandResult>> = {
  write: WRITE,
  returning: WRITE_RETURNING,
  read: READ,
};

/** A batch with more statements and values than this may take long, so reads do not wait for it. */
const LARGEST_SHORT_BATCH = 2000;

const isLong = (commands: readonly Command[]): boolean =>
  commands.reduce((size, { parameters }) => size + parameters.length, commands.length) > LARGEST_SHORT_BATCH;

/** Loaded on demand, since few programs stream. */
let streaming: typeof import("./stream.js") | undefined;

/** How a session differs from that of the database as a whole. */
interface SessionOptions {
  /** Its calls never join the caller's transaction. */
  readonly detached?: boolean;
  readonly method?: string;
  readonly signal?: AbortSignal;
}

const PLAIN: SessionOptions = {};

/** The one implementation of `Session`. It decides which transaction or connection a call goes to. */
export class PoolSession implements Session {
  readonly #transaction: Transaction | undefined;
  readonly #options: SessionOptions;
  #detached: PoolSession | undefined;

  constructor(
    readonly pool: ConnectionPool,
    transaction?: Transaction,
    options = PLAIN,
  ) {
    this.#transaction = transaction;
    this.#options = options;
  }

  get maxParameters(): number {
    return this.pool.writer.driver.limits.maxParameters;
  }

  get fieldKey(): Uint8Array | undefined {
    return this.pool.options.fieldKey;
  }

  get signal(): AbortSignal | undefined {
    return this.#options.signal;
  }

  get inTransaction(): boolean {
    return this.#transaction !== undefined || (!this.#options.detached && this.pool.ambient.current() !== undefined);
  }

  get detached(): Session {
    if (this.#options.detached && !this.#transaction) return this;
    return (this.#detached ??= new PoolSession(this.pool, undefined, { ...this.#options, detached: true }));
  }

  forMethod(method: string): Session {
    return this.pool.events?.isListenedTo
      ? new PoolSession(this.pool, this.#transaction, { ...this.#options, method })
      : this;
  }

  /** The same session, whose calls end in `ABORTED` when the signal fires. */
  withSignal(signal: AbortSignal): PoolSession {
    return new PoolSession(this.pool, this.#transaction, {
      ...this.#options,
      signal: eitherSignal(this.signal, signal),
    });
  }

  /** The transaction that a call made now belongs to, or else the writer's queue. It throws if none may be made. */
  target(): StatementQueue {
    const { pool } = this;
    const transaction = this.#transaction;
    checkSignal(this.#options.signal);
    if (transaction) {
      if (!transaction.acceptsCalls) throw transaction.closedError();
      const nested = transaction.hasHadNested ? pool.ambient.current() : undefined;
      return nested?.isWithin(transaction) ? nested : transaction;
    }
    const ambient = this.#options.detached ? undefined : pool.ambient.current();
    if (ambient) return ambient;
    pool.checkOpen();
    return pool.writer.queue;
  }

  read(sql: string, parameters: readonly SqlValue[], firstOnly?: boolean): Awaitable<RawRow[]> {
    return this.#read(firstOnly ? READ_FIRST : READ, sql, parameters);
  }

  write(sql: string, parameters: readonly SqlValue[]): Awaitable<RunResult> {
    return this.#write(WRITE, sql, parameters);
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): Awaitable<RawRow[]> {
    return this.#write(WRITE_RETURNING, sql, parameters);
  }

  batch<R>(commands: readonly Command[], finish: (results: CommandResult[]) => R): Awaitable<R> {
    const { pool, signal } = this;
    const queue = this.#writeTarget();
    const operations = commands.map(({ kind }) => this.reported(OPERATIONS[kind], queue));
    const runInGroup = async (transaction: StatementQueue) => {
      const results: CommandResult[] = [];
      for (const { sql, parameters } of commands) {
        const result = transaction.write(operations[results.length]!, sql, parameters);
        results.push(isPromise(result) ? await result : result);
      }
      return finish(results);
    };
    const kind = isLong(commands) ? "callback" : "batch";
    // The one place where a batch becomes a transaction: an engine that has only batches would be handed it here.
    const runAlone = (parent: StatementQueue) => Transaction.run(parent, kind, runInGroup, signal && { signal });
    if (queue !== pool.writer.queue || kind !== "batch" || !pool.writes.shouldGroup()) return runAlone(queue);
    return pool.writes.add({ statements: commands, signal, runAlone, runInGroup });
  }

  query(text: string, parameters: readonly SqlValue[]): Awaitable<NamedRows> {
    if (/^\s*select\s[^;\0]*$/i.test(text)) return this.#read(QUERY, text, parameters);
    const { depth } = this.target();
    const statements = statementsOf(text);
    if (statements.length !== 1) {
      const message = "Expected exactly one statement. Only exec() without values runs several.";
      throw new RoomError("SQL", `${message}\n  in: ${excerpt(text)}`);
    }
    const { sql, verb } = statements[0]!;
    if (isReading(verb)) return this.#read(QUERY, sql, parameters);
    if (isWriting(verb)) {
      if (/returning/i.test(sql)) return this.#write(QUERY, sql, parameters);
      // Unlike a query, a write tells query events how many rows it changed.
      return andThen(this.#write(WRITE, sql, parameters), () => ({ columns: [], rows: [] }));
    }
    if (controlsTransaction(verb) || (verb === "savepoint" && depth === 0)) throw strayTransaction();
    return this.#script(statements, QUERY, parameters) as Promise<NamedRows>;
  }

  exec(script: string): Awaitable<void> {
    const { depth } = this.target();
    const statements = statementsOf(script);
    checkScript(statements, depth);
    const [first] = statements;
    if (statements.length === 1 && isWriting(first!.verb)) return this.#write(EXEC, first!.sql, []);
    return this.#script(statements, EXEC, []);
  }

  stream(sql: string, parameters: readonly SqlValue[]): AsyncIterable<RawRow[]> {
    const open = async () => (streaming ??= await import("./stream.js")).streamRows(this, sql, parameters);
    return {
      async *[Symbol.asyncIterator]() {
        yield* await open();
      },
    };
  }

  atomically<R>(work: (session: Session) => Awaitable<R>, options?: TransactionOptions): Promise<R> {
    return this.#transact((transaction) => work(this.#inside(transaction)), options);
  }

  transaction<R>(work: (session: PoolSession) => Awaitable<R>, options?: TransactionOptions): Promise<R> {
    const enter = (transaction: Transaction) =>
      this.pool.ambient.enter(transaction, () => work(this.#inside(transaction)));
    return this.#transact(enter, options);
  }

  snapshot<R>(work: (session: Session) => Awaitable<R>): Promise<R> {
    const { pool, signal } = this;
    const read = (parent: StatementQueue) =>
      Transaction.run(parent, "snapshot", (transaction) => work(this.#inside(transaction)), signal && { signal });
    try {
      const queue = this.target();
      const { readers } = pool;
      if (queue !== pool.writer.queue || !readers?.serves()) return read(queue);
      const result = readers.read("", read, signal);
      return signal ? untilAborted(result, signal) : result;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  outside<R>(work: () => R): R {
    return this.pool.ambient.within(undefined, work);
  }

  watch(tables: readonly string[], observer: Observer): Watch {
    const { pool, signal } = this;
    try {
      pool.checkOpen();
      checkSignal(signal);
      const watch = pool.writer.observer!.watch(tables, observer, pool.writer.mayBeHeldLong && !!pool.readers);
      if (!signal) return watch;
      // The query runs once more, and so ends in ABORTED.
      const stopListening = onAbort(signal, () => {
        watch.stop();
        observer.changed(new Set(tables));
      });
      return { ready: watch.ready, stop: () => (stopListening(), watch.stop()) };
    } catch (error) {
      return { ready: Promise.reject(error), stop() {} };
    }
  }

  beforeClose(flush: () => Promise<void>): () => void {
    return this.pool.beforeClose(flush);
  }

  /** The operation with its query events, if anybody listens. */
  reported<T>(operation: Operation<T>, queue: StatementQueue): Operation<T> {
    const { events } = this.pool;
    if (!events?.isListenedTo) return operation;
    return events.reported(operation, { method: this.#options.method, transaction: queue.name });
  }

  #inside(transaction: Transaction): PoolSession {
    return new PoolSession(this.pool, transaction, this.#options);
  }

  /** Like `target`, for a call that is about to queue a write. */
  #writeTarget(): StatementQueue {
    const queue = this.target();
    if (queue === this.pool.writer.queue) this.pool.readers?.keepReadsAhead();
    return queue;
  }

  #transact<R>(work: (transaction: Transaction) => Awaitable<R>, options: TransactionOptions | undefined): Promise<R> {
    const { signal } = this;
    try {
      if (signal) options = { ...options, signal: eitherSignal(signal, options?.signal) };
      return Transaction.run(this.#writeTarget(), "callback", work, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #read<T>(plain: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    const { pool, signal } = this;
    const { readers } = pool;
    const queue = this.target();
    const operation = this.reported(plain, queue);
    let result: Awaitable<T>;
    if (queue === pool.writer.queue && readers?.serves(sql))
      result = readers.readStatement(operation, sql, parameters, signal);
    else {
      if (queue.connection !== pool.writer) readers!.checkCanServe(sql);
      result = queue.read(operation, sql, parameters, signal);
    }
    return signal && isPromise(result) ? untilAborted(result, signal) : result;
  }

  #write<T>(plain: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    const { pool, signal } = this;
    const queue = this.#writeTarget();
    const operation = this.reported(plain, queue);
    const groups = queue === pool.writer.queue && pool.writes.shouldGroup();
    if (groups || signal) return this.#writeLater(queue, operation, sql, parameters, groups);
    return queue.write(operation, sql, parameters);
  }

  #writeLater<T>(
    target: StatementQueue,
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
    groups: boolean,
  ): Awaitable<T> {
    const run = (queue: StatementQueue, signal?: AbortSignal) => queue.write(operation, sql, parameters, signal);
    if (!groups) return this.#abortably(target, run);
    const { signal } = this;
    return this.pool.writes.add({
      statements: [{ sql }],
      signal,
      runAlone: (queue) => run(queue, signal),
      runInGroup: run,
    });
  }

  #script<T>(
    statements: readonly Statement[],
    plain: Operation<T>,
    parameters: readonly SqlValue[],
  ): Awaitable<T | undefined> {
    const target = this.#writeTarget();
    const operation = this.reported(plain, target);
    return this.#abortably(target, (queue, signal) =>
      runScript(this.pool, queue, { statements, operation, parameters, signal }),
    );
  }

  /** Runs a write under the session's signal. In a transaction that outlives the signal, a savepoint undoes it. */
  #abortably<T>(
    target: StatementQueue,
    run: (queue: StatementQueue, signal?: AbortSignal) => Awaitable<T>,
  ): Awaitable<T> {
    const { signal } = this;
    if (!(target instanceof Transaction)) return run(target, signal);
    return !signal || target.endsOn(signal) ? run(target) : Transaction.run(target, "batch", run, { signal });
  }
}
