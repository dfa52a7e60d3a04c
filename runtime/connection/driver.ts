import type { SqlValue } from "../types.js";
import type { Awaitable, NamedRows, RawRow, RunResult } from "./session.js";

export type { Awaitable, NamedRows, RawRow, RunResult };

/** The way to one SQLite engine. Queueing, retries and change tracking are done above it. */
export interface Driver {
  /** Shown in errors. */
  readonly name: string;
  /** Connects without changing the database. `path` is `null` for one in memory. */
  open(path: string | null, options: { readonly readOnly: boolean }): Awaitable<DriverConnection>;
  /**
   * Copies the database at `source` to `path`, wholly or not at all, unless there is one already. Before the copy gets
   * its name, it should pass `accept`, which opens, migrates and closes it.
   */
  createFromFile?(source: string, path: string, accept: (draft: string) => Promise<void>): Promise<void>;
  /** Removes a database, if it exists. */
  deleteDatabase?(path: string): Promise<void>;
}

/** What an engine can do. */
export interface DriverLimits {
  /** The most values that one statement can bind. */
  readonly maxParameters: number;
  /** It has `PRAGMA user_version`. */
  readonly userVersion: boolean;
  /** It has TEMP tables and triggers, which last from one call to the next. */
  readonly temporaryObjects: boolean;
  /** It may be asked for `PRAGMA journal_mode = WAL`. */
  readonly wal: boolean;
}

/**
 * One connection. It gets one call at a time, and answers at once or with a promise. It fails with a `RoomError`; a
 * call that fails with `BUSY` has had no effect, and will be made again.
 *
 * Each `sql` is one statement. Safe integers and bigints bind as INTEGER, other numbers as REAL. An integer reads as a
 * `number` where that is exact, else as a `bigint`; a blob reads as a plain `Uint8Array`.
 */
export interface DriverConnection {
  readonly limits: DriverLimits;
  /** No other connection can reach its database, so several reads need no transaction to see one state. */
  unshared?: boolean;
  /** Its statements run on Node's thread pool, so that those of several connections run at the same time. */
  readonly usesThreadPool?: boolean;

  /** Runs a statement that changes nothing, and so may be run twice. Its columns have distinct, ordinary names. */
  read(sql: string, parameters: readonly SqlValue[], firstOnly: boolean): Awaitable<RawRow[]>;
  /** Runs a statement that writes. */
  write(sql: string, parameters: readonly SqlValue[]): Awaitable<RunResult>;
  /** Runs a statement that has a RETURNING clause. Without this method, `query` serves. */
  writeReturning?(sql: string, parameters: readonly SqlValue[]): Awaitable<RawRow[]>;
  /** Runs any statement. Its columns may have any names, the same one twice too. */
  query(sql: string, parameters: readonly SqlValue[]): Awaitable<NamedRows>;
  /** Runs a statement that binds nothing, is not worth caching, and whose rows nobody wants. */
  exec(sql: string): Awaitable<void>;

  /** Begins a transaction at depth 0, and a nested one below. One that `writes` takes the write lock at once. */
  begin(depth: number, writes: boolean): Awaitable<void>;
  /** If it fails, `rollback` follows. */
  commit(depth: number): Awaitable<void>;
  /** Is also called when the engine has rolled back by itself, and may then fail. */
  rollback(depth: number): Awaitable<void>;
  /** Asked after a failure, to learn whether the engine has ended the transaction. */
  inTransaction(): Awaitable<boolean>;
  /** Called outside transactions only. */
  setForeignKeys(enforced: boolean): Awaitable<void>;
  close(): Awaitable<void>;

  /**
   * Stops the statement in progress, which then fails with `ABORTED`. It is the one call that may come during another.
   * It is repeated until that statement has ended, and must not harm a later one.
   */
  interrupt?(): void;
  /** Opens a read-only connection to the same database, which sees each commit of this one at once. */
  openReader?(): Awaitable<DriverConnection>;
  /** Starts a reading statement whose rows are fetched bit by bit. */
  openCursor?(sql: string, parameters: readonly SqlValue[]): Awaitable<DriverCursor>;
  /** Writes a consistent copy, wholly or not at all. Called outside transactions only. */
  backup?(path: string): Promise<void>;
  /** Calls back whenever another instance may have committed, so that nobody need poll. Returns the way to stop. */
  onOtherCommit?(listener: () => void): () => void;
  /** Told the version once the schema is accepted. If another instance changes it, calls are `SCHEMA_MISMATCH`. */
  keepVersion?(version: number): Awaitable<void>;
}

/** A statement in progress. */
export interface DriverCursor {
  /** Fewer rows than asked for mean the end. */
  next(count: number): Awaitable<RawRow[]>;
  close(): Awaitable<void>;
}
