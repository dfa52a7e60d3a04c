import { RoomError } from "../error.js";
import type { Tracker } from "../tracking/tracker.js";
import type { QueryEvent } from "../types.js";
import { Ambient } from "./ambient.js";
import type { DriverConnection } from "./driver.js";
import type { Readers } from "./readers.js";
import { Scope } from "./scope.js";
import type { Awaitable } from "./session.js";

export interface EngineOptions {
  readonly driverName: string;
  readonly readOnly: boolean;
  readonly busyTimeout: number;
  readonly fieldKey?: Uint8Array;
  readonly onQuery?: (event: QueryEvent) => void;
}

export const unsupported = (driverName: string, feature: string): RoomError =>
  new RoomError("UNSUPPORTED", `The ${driverName} driver does not support ${feature}.`);

/** Whether a read that failed on a reader may succeed on the writer, which alone has TEMP and attached tables. */
export const needsWriter = (error: unknown): boolean =>
  error instanceof RoomError && (error.code === "IO" || error.message.startsWith("no such table"));

/** The connections of one open database, and its life up to `close`. */
export class Engine {
  readonly ambient = new Ambient();
  readonly writer: Scope;
  readonly flushes = new Set<() => Promise<void>>();
  /** Set once the file is known to allow reads beside a write. */
  readers: Readers | undefined;
  /** It takes no new work. */
  closed = false;
  #closing: Promise<void> | undefined;
  /** Accepted work that the writer's lock knows nothing of. */
  readonly #pending = new Set<Promise<unknown>>();

  constructor(
    readonly connection: DriverConnection,
    readonly options: EngineOptions,
  ) {
    const { busyTimeout, readOnly } = options;
    this.writer = new Scope({ connection, busyTimeout, readOnly, slowCalls: 0, tracker: undefined });
  }

  /** Set once the schema has been accepted. */
  get tracker(): Tracker | undefined {
    return this.writer.line.tracker;
  }

  checkOpen(): void {
    if (this.closed) throw new RoomError("CLOSED", "The database is closed. Build it again to use it.");
  }

  /** Whether a read for this scope had better not queue for it. */
  readsAside(scope: Scope): boolean {
    return scope === this.writer && scope.line.slowCalls > 0 && this.readers !== undefined;
  }

  /** Reads the last committed state beside the writer. */
  aside<T>(read: (scope: Scope) => Awaitable<T>): Promise<T> {
    const onWriter = (error: unknown) => (needsWriter(error) ? read(this.writer) : Promise.reject(error));
    return this.accept(this.readers!.shared().then(read).catch(onWriter));
  }

  /** Makes `close` wait for this work. */
  accept<T>(work: Promise<T>): Promise<T> {
    this.#pending.add(work);
    return work.finally(() => this.#pending.delete(work));
  }

  async backup(path: string, scope: Scope): Promise<void> {
    if (!this.connection.backup) throw unsupported(this.options.driverName, "backup()");
    const copy = async () => {
      const reader = await this.readers?.borrow();
      if (!reader && scope !== this.writer) {
        throw new RoomError("UNSUPPORTED", "This database cannot be backed up from inside a transaction.");
      }
      try {
        await (reader ?? scope).run((connection) => connection.backup!(path), "", [], false);
      } finally {
        if (reader) this.readers!.giveBack(reader);
      }
    };
    return this.accept(copy());
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    // Each flush reports its failures to those who queued the work.
    if (this.flushes.size > 0) await Promise.allSettled([...this.flushes].map(async (flush) => flush()));
    this.closed = true;
    await Promise.allSettled(this.#pending);
    try {
      await this.writer.lock.acquire("close()", -Infinity);
    } catch (error) {
      this.closed = false;
      this.#closing = undefined;
      throw error;
    }
    try {
      this.tracker?.close();
      // The writer goes last: only it can fold the write-ahead log back into the file.
      await this.readers?.close();
    } finally {
      await this.connection.close();
      this.writer.lock.release();
    }
  }
}
