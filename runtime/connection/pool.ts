import { RoomError } from "../error.js";
import type { Statement } from "../sql-text/statements.js";
import type { QueryEvent } from "../types.js";
import { AmbientTransaction } from "./ambient.js";
import { Connection, type ConnectionOptions } from "./connection.js";
import type { DriverConnection } from "./driver.js";
import { PendingWork } from "./pending-work.js";
import type { QueryEvents } from "./query-events.js";
import type { ReaderPool } from "./reader-pool.js";
import type { StatementQueue } from "./statement-queue.js";
import { WriteQueue } from "./write-queue.js";

export interface PoolOptions extends ConnectionOptions {
  readonly driverName: string;
  readonly fieldKey?: Uint8Array;
  readonly onQuery?: (event: QueryEvent) => void;
}

/** The connections of one open database, one writer and any readers, and its life up to `close`. */
export class ConnectionPool {
  readonly ambient = new AmbientTransaction();
  readonly pending = new PendingWork();
  readonly writer: Connection;
  readonly writes: WriteQueue;
  #readers: ReaderPool | undefined;
  #events: QueryEvents | undefined;
  /** What has configured the writer, kept until it is known whether there will be readers. */
  #earlyStatements: Statement[] | undefined = [];
  readonly #flushes = new Set<() => Promise<void>>();
  #interruption: typeof import("./interruption.js") | undefined;
  #closed = false;
  #closing: Promise<void> | undefined;

  /** Takes over the connection, and closes it if that fails. */
  static async open(driver: DriverConnection, options: PoolOptions): Promise<ConnectionPool> {
    const pool = new ConnectionPool(driver, options);
    try {
      if (options.onQuery || globalThis.process?.getBuiltinModule !== undefined) {
        pool.#events = new (await import("./query-events.js")).QueryEvents(options.onQuery, pool.ambient);
      }
      return pool;
    } catch (error) {
      await driver.close();
      throw error;
    }
  }

  private constructor(
    driver: DriverConnection,
    readonly options: PoolOptions,
  ) {
    this.writer = new Connection(driver, options);
    this.writes = new WriteQueue(this.writer);
  }

  /** Absent in memory, and where the file does not allow reads beside a write. */
  get readers(): ReaderPool | undefined {
    return this.#readers;
  }

  /** Absent where nobody could listen. */
  get events(): QueryEvents | undefined {
    return this.#events;
  }

  get connections(): Connection[] {
    return [this.writer, ...(this.#readers?.connections ?? [])];
  }

  /** It takes no new work. */
  get closed(): boolean {
    return this.#closed;
  }

  checkOpen(): void {
    if (this.#closed) throw new RoomError("CLOSED", "The database is closed. Build it again to use it.");
  }

  /** Called once, when the file has been accepted. Without `openReader`, the writer serves all reads. */
  async start(openReader: (() => Promise<Connection>) | undefined): Promise<void> {
    const { writer } = this;
    if (writer.driver.interrupt) this.#interruption = await import("./interruption.js");
    const early = this.#earlyStatements!;
    this.#earlyStatements = undefined;
    if (!openReader) return;
    const readers = (this.#readers = new (await import("./reader-pool.js")).ReaderPool(
      writer,
      this.pending,
      openReader,
    ));
    await writer.queue.exclusively(async () => {
      for (const statement of early) {
        await readers.beforeStatement(statement);
        await readers.afterStatement(statement, writer.queue);
      }
    }, false);
  }

  /** Runs a statement that may configure the writer, and lets the readers know. For the holder of the queue's lock. */
  async configure<T>(statement: Statement, queue: StatementQueue, run: () => Promise<T>): Promise<T> {
    await this.#readers?.beforeStatement(statement);
    const result = await run();
    this.#earlyStatements?.push(statement);
    await this.#readers?.afterStatement(statement, queue);
    return result;
  }

  /** `close` awaits `flush` before it refuses new work. Returns the way to withdraw it. */
  beforeClose(flush: () => Promise<void>): () => void {
    this.#flushes.add(flush);
    return () => void this.#flushes.delete(flush);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    const { writer } = this;
    const stopInterrupting = this.#interruption?.interruptRunaways(this);
    try {
      // Each flush reports its failures to those who queued the work.
      if (this.#flushes.size > 0) await Promise.allSettled([...this.#flushes].map(async (flush) => flush()));
      this.#closed = true;
      await this.pending.noneLeft();
      await writer.queue.lock.acquire("close()", -Infinity);
    } catch (error) {
      this.#closed = false;
      this.#closing = undefined;
      stopInterrupting?.();
      throw error;
    }
    try {
      writer.observer?.close();
      // The writer goes last: only it can fold the write-ahead log back into the file.
      await this.#readers?.close();
    } finally {
      stopInterrupting?.();
      await writer.driver.close();
      writer.queue.lock.release();
    }
  }
}
