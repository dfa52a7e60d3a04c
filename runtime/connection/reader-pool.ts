import { RoomError } from "../error.js";
import type { Statement } from "../sql-text/statements.js";
import type { SqlValue } from "../types.js";
import { checkSignal, onAbort, untilAborted } from "./abort.js";
import type { Connection } from "./connection.js";
import { Lock } from "./lock.js";
import { EXEC, type Operation } from "./operation.js";
import type { PendingWork } from "./pending-work.js";
import type { Awaitable } from "./session.js";
import type { StatementQueue } from "./statement-queue.js";
import { sharedThreadBudget, ThreadBudget } from "./thread-budget.js";
import { WriterState } from "./writer-state.js";

/** How many connections streams and backups may keep for themselves. */
const MOST_BORROWED = 8;
/** How many reads of one database run at once, however large the thread pool is. */
const MOST_RUNNING = 8;
/** By then a read has long fixed the state that it sees. */
const HEAD_START_MS = 25;
const SLOW_READS = "a slow read";
const RESOLVED = Promise.resolve();

/** True if a read that failed on a reader may succeed on the writer, which alone has attached tables. */
export const mayWorkOnWriter = (error: unknown): boolean =>
  error instanceof RoomError && (error.code === "IO" || error.message.startsWith("no such table"));

/** Else a plain read would fail with "attempt to write a readonly database", and nothing would say why. */
function explainRefusedWrite(error: unknown): never {
  if (!(error instanceof RoomError && error.code === "READ_ONLY")) throw error;
  const advice = "onConnect also runs on readers, which are read-only. Move what writes to onOpen.";
  throw new RoomError("READ_ONLY", `${advice}\n${error.message}`, { cause: error });
}

/** Read-only connections beside the writing one. None is opened before it is needed. */
export class ReaderPool {
  readonly #writer: Connection;
  readonly #pending: PendingWork;
  readonly #connect: () => Promise<Connection>;
  readonly #writerState = new WriterState();
  /** Where statements run on threads, every read comes here. Elsewhere, only those that would wait long. */
  readonly #takesAllReads: boolean;
  readonly #threads: ThreadBudget;
  readonly #ownShare = new ThreadBudget(MOST_RUNNING);
  /** Reads wait here in order. Only the first asks for a thread, so that databases take turns. */
  readonly #admission: Lock;
  /** Each open reader, and the pragmas that it has been given. */
  readonly #readers = new Map<Connection, ReadonlyMap<string, string> | undefined>();
  readonly #idle: Connection[] = [];
  #borrowed = 0;
  #opening: Promise<unknown> | undefined;
  /** The reads that were asked for since the last microtask. */
  #latestReads: Promise<unknown>[] | undefined;

  constructor(writer: Connection, pending: PendingWork, connect: () => Promise<Connection>) {
    const shared = writer.driver.usesThreadPool ? sharedThreadBudget() : undefined;
    this.#writer = writer;
    this.#pending = pending;
    this.#connect = connect;
    this.#takesAllReads = shared !== undefined;
    this.#threads = shared ?? new ThreadBudget(1);
    this.#admission = new Lock(writer.options.busyTimeout);
  }

  get connections(): Iterable<Connection> {
    return this.#readers.keys();
  }

  /** True if a read made now should come here. Without SQL, it is one of several statements. */
  serves(sql = ""): boolean {
    return (this.#takesAllReads || this.#writer.mayBeHeldLong) && this.canServe(sql);
  }

  /** True if a reader would give the same answer as the writer. */
  canServe(sql: string): boolean {
    return this.#writerState.allowsReaders && !this.#writerState.isNeededBy(sql);
  }

  /** For a statement of a snapshot that has started on a reader. If it throws, `read` starts again on the writer. */
  checkCanServe(sql: string): void {
    if (this.#writerState.isNeededBy(sql)) throw new RoomError("IO", "Only the writing connection can run this read.");
  }

  /** Runs `work` on a reader, once the single writes that were asked for before it are done; failing that, on the writer. */
  read<T>(sql: string, work: (queue: StatementQueue) => Awaitable<T>, signal?: AbortSignal): Promise<T> {
    return this.#noteLatest(this.#pending.track(this.#read(sql, work, signal)));
  }

  /** Like `read`, for one statement. With nobody in the way, it costs a single promise more than on the writer. */
  readStatement<T>(
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
    signal?: AbortSignal,
  ): Promise<T> {
    const isFree = !signal && !this.#writer.queue.lock.held && this.#hasReadyReader && this.#tryAdmit();
    if (!isFree) return this.read(sql, (queue) => queue.read(operation, sql, parameters, signal), signal);
    const reader = this.#idle.pop()!;
    const finish = <R>(result: R): R => {
      this.#putBack(reader);
      this.#leave();
      this.#pending.finished();
      return result;
    };
    const recover = (error: unknown) => {
      const onWriter = mayWorkOnWriter(error) && (async () => this.#writer.queue.read(operation, sql, parameters));
      return finish(onWriter ? onWriter() : Promise.reject(error));
    };
    this.#pending.started();
    // Nobody else has the reader, so its lock is not needed.
    return this.#noteLatest(Promise.resolve(reader.queue.attempt(operation, sql, parameters)).then(finish, recover));
  }

  #noteLatest<T>(read: Promise<T>): Promise<T> {
    if (this.#latestReads) this.#latestReads.push(read);
    else if (this.#takesAllReads) {
      this.#latestReads = [read];
      void RESOLVED.then(this.#forgetLatestReads);
    }
    return read;
  }

  readonly #forgetLatestReads = (): void => (this.#latestReads = undefined);

  /** Before a write is queued. In `Promise.all([read(), write()])`, the read must not see the write. */
  keepReadsAhead(): void {
    const reads = this.#latestReads;
    if (!reads) return;
    this.#latestReads = undefined;
    const headStart = async () => {
      await this.#opening;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, HEAD_START_MS);
        void Promise.allSettled(reads).then(() => resolve(clearTimeout(timer)));
      });
    };
    this.#writer.queue.exclusively(headStart, false).catch(() => {});
  }

  /** A connection for the caller alone, if one can be had. Its statements should go through `withThread`. */
  async borrow(signal?: AbortSignal): Promise<Connection | undefined> {
    const earlierWrites = this.#earlierWrites();
    await (earlierWrites && signal ? untilAborted(earlierWrites, signal) : earlierWrites);
    if (this.#borrowed >= MOST_BORROWED || !this.#writerState.allowsReaders) return undefined;
    this.#borrowed++;
    const reader = await this.#take().catch(() => undefined);
    if (!reader) this.#borrowed--;
    return reader;
  }

  giveBack(reader: Connection): void {
    this.#borrowed--;
    this.#putBack(reader);
  }

  /** Runs `work` once the thread pool has room for it. */
  async withThread<T>(work: () => Awaitable<T>, signal?: AbortSignal): Promise<T> {
    if (!this.#takesAllReads) return work();
    if (!this.#tryAdmit()) await this.#admit(signal);
    try {
      return await work();
    } finally {
      this.#leave();
    }
  }

  /** Around each statement of a user's on the writer that is neither a query nor a write of rows. */
  async beforeStatement(statement: Statement): Promise<void> {
    this.#writerState.beforeStatement(statement);
    if (!this.#writerState.allowsReaders) await Promise.all(this.#idle.splice(0).map((idle) => this.#close(idle)));
  }

  afterStatement(statement: Statement, queue: StatementQueue): Promise<void> {
    return this.#writerState.afterStatement(statement, queue);
  }

  async close(): Promise<void> {
    for (const reader of this.#readers.keys()) await this.#close(reader);
  }

  async #read<T>(sql: string, work: (queue: StatementQueue) => Awaitable<T>, signal?: AbortSignal): Promise<T> {
    const earlierWrites = this.#earlierWrites();
    if (earlierWrites) {
      await earlierWrites;
      // One of them may have made a TEMP table.
      if (!this.canServe(sql)) return work(this.#writer.queue);
    }
    if (!this.#tryAdmit()) await this.#admit(signal);
    let reader: Connection | undefined;
    try {
      reader = this.#hasReadyReader ? this.#idle.pop()! : await this.#take();
      return await work(reader.queue);
    } catch (error) {
      if (!mayWorkOnWriter(error)) throw error;
    } finally {
      if (reader) this.#putBack(reader);
      this.#leave();
    }
    return work(this.#writer.queue);
  }

  #earlierWrites(): Promise<void> | undefined {
    const { lock } = this.#writer.queue;
    return lock.held && !this.#writer.mayBeHeldLong ? lock.afterQueue() : undefined;
  }

  #tryAdmit(): boolean {
    if (this.#admission.held || !this.#ownShare.tryTake()) return false;
    if (this.#threads.tryTake()) return true;
    this.#ownShare.giveBack();
    return false;
  }

  async #admit(signal: AbortSignal | undefined): Promise<void> {
    checkSignal(signal);
    await this.#admission.acquire(SLOW_READS, 0, signal);
    try {
      if (!this.#ownShare.tryTake()) await this.#waitFor(this.#ownShare, signal);
      try {
        if (!this.#threads.tryTake()) await this.#waitFor(this.#threads, signal);
      } catch (error) {
        this.#ownShare.giveBack();
        throw error;
      }
    } finally {
      this.#admission.release();
    }
  }

  #waitFor(budget: ThreadBudget, signal: AbortSignal | undefined): Promise<void> {
    checkSignal(signal);
    const { busyTimeout } = this.#writer.options;
    return new Promise((resolve, reject) => {
      const settle = (error?: RoomError) => {
        clearTimeout(timer);
        stopListening?.();
        if (!error) return resolve();
        withdraw();
        reject(error);
      };
      const timer = setTimeout(() => {
        const advice = "Speed them up, or raise UV_THREADPOOL_SIZE or setBusyTimeout().";
        settle(new RoomError("BUSY", `Waited ${busyTimeout} ms for slow reads, which hold every reader. ${advice}`));
      }, busyTimeout);
      const stopListening = signal && onAbort(signal, settle);
      const withdraw = budget.request(() => settle());
    });
  }

  #leave(): void {
    this.#threads.giveBack();
    this.#ownShare.giveBack();
  }

  get #hasReadyReader(): boolean {
    const reader = this.#idle.at(-1);
    return reader !== undefined && this.#readers.get(reader) === this.#writerState.pragmas;
  }

  #take(): Promise<Connection> {
    const take = async () => {
      const reader = this.#idle.pop() ?? (await this.#connect().catch(explainRefusedWrite));
      const { pragmas } = this.#writerState;
      try {
        if (this.#readers.get(reader) !== pragmas) {
          for (const sql of pragmas.values()) await reader.queue.read(EXEC, sql, []);
        }
      } catch (error) {
        await this.#close(reader);
        throw error;
      }
      this.#readers.set(reader, pragmas);
      return reader;
    };
    const taken = take();
    this.#opening = taken.catch(() => {});
    return taken;
  }

  #putBack(reader: Connection): void {
    if (this.#writerState.allowsReaders) this.#idle.push(reader);
    else this.#close(reader).catch(() => {});
  }

  async #close(reader: Connection): Promise<void> {
    this.#readers.delete(reader);
    await reader.queue.exclusively(() => reader.driver.close(), false);
  }
}
