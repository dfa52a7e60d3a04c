import type { SqlValue, TransactionOptions } from "../types.js";

/** Synchronous drivers answer without a promise, which keeps short queries cheap. */
export type Awaitable<T> = T | Promise<T>;

/** A row by position. An integer is a `number` where that is exact, else a `bigint`. */
export type RawRow = readonly SqlValue[];

export interface NamedRows {
  /** May be empty when there are no rows. */
  readonly columns: readonly string[];
  readonly rows: RawRow[];
}

export interface RunResult {
  readonly changes: number;
  readonly lastInsertRowId: number | bigint;
}

/** One statement of a batch. */
export interface Command {
  readonly sql: string;
  readonly parameters: readonly SqlValue[];
  /** `returning` is a write with a RETURNING clause. A `read` sees what the commands before it wrote. */
  readonly kind: "write" | "returning" | "read";
}

/** The counts of a `write`, and the rows of any other command. */
export type CommandResult = RunResult | RawRow[];

/**
 * The way from every feature to the database: either the database as a whole, or one transaction of it. A call on
 * the former joins the transaction whose callback it is made from, if any. Methods may throw as well as reject, with
 * a `RoomError`.
 *
 * SQL has `?` or `?N` placeholders. Safe integers and bigints are bound as INTEGER, other numbers as REAL. Except in
 * `query`, result columns have distinct names, none of them `__proto__` or an array index.
 */
export interface Session {
  /** The most values that one statement can bind. */
  readonly maxParameters: number;
  /** The key of `@Encrypted` columns. */
  readonly fieldKey: Uint8Array | undefined;
  /** Whether a call made now would join a transaction. */
  readonly inTransaction: boolean;
  /** The database as a whole, never joining the caller's transaction: for timers and observers. */
  readonly detached: Session;

  /** The same session, whose query events name this DAO or `Table` method. */
  forMethod(method: string): Session;

  /** Runs a statement that changes nothing. With `firstOnly`, it stops after one row. */
  read(sql: string, parameters: readonly SqlValue[], firstOnly?: boolean): Awaitable<RawRow[]>;
  /** Runs a statement that writes. */
  write(sql: string, parameters: readonly SqlValue[]): Awaitable<RunResult>;
  /** Runs a statement that writes and has a RETURNING clause. */
  writeReturning(sql: string, parameters: readonly SqlValue[]): Awaitable<RawRow[]>;
  /**
   * Runs statements in order, all or none, and gives what `finish` makes of their results. If that throws, they are
   * undone. To share a commit with other writes, it may run them again, and so call `finish` twice.
   */
  batch<R>(commands: readonly Command[], finish: (results: CommandResult[]) => R): Awaitable<R>;
  /** Runs one statement about which nothing is known. */
  query(sql: string, parameters: readonly SqlValue[]): Awaitable<NamedRows>;
  /** Runs any number of statements. */
  exec(script: string): Awaitable<void>;
  /** Yields the rows of a reading statement in chunks of bounded size. */
  stream(sql: string, parameters: readonly SqlValue[]): AsyncIterable<RawRow[]>;

  /** Runs the library's own work in a transaction, or a savepoint. Only calls through its argument join it. */
  atomically<R>(work: (session: Session) => Awaitable<R>, options?: TransactionOptions): Promise<R>;
  /** Like `atomically`, for a user's callback: all calls made from inside it join too, where the platform allows. */
  transaction<R>(work: (session: Session) => Awaitable<R>, options?: TransactionOptions): Promise<R>;
  /** Runs several reads against one state of the database. */
  snapshot<R>(work: (session: Session) => Awaitable<R>): Promise<R>;

  /** Runs `work`, and all that it schedules, as if from outside the callback of every transaction. */
  outside<R>(work: () => R): R;
  /** Watches tables, or the tables behind views. */
  watch(tables: readonly string[], observer: Observer): Watch;
  /** `close()` awaits `flush` before it refuses new work. Returns the way to withdraw it. */
  beforeClose(flush: () => Promise<void>): () => void;
}

export interface Observer {
  /** After each commit that changed a watched table. */
  changed(tables: ReadonlySet<string>): void;
  /** When the database closes. */
  closed?(): void;
}

export interface Watch {
  /** Settles once tracking is in place. A write asked for after `watch` returned is seen in any case. */
  readonly ready: Promise<void>;
  stop(): void;
}
