import type { Observer, Watch } from "./session.js";
import type { StatementQueue } from "./statement-queue.js";

/**
 * How change tracking plugs into the writing connection. A method that is given a queue is called by the holder of
 * its lock, and may run statements with `queue.attempt`.
 */
export interface CommitObserver {
  /** `prepare` must run before the next write. */
  readonly needsPreparing: boolean;
  /** `committed` must run after each commit. While this is false, a write costs nothing extra. */
  readonly wantsCommits: boolean;

  prepare(queue: StatementQueue): Promise<void>;
  /** After a write outside any transaction, or the end of an outermost one, failed or not. It never rejects. */
  committed(queue: StatementQueue): Promise<void>;
  /** After a statement that may have made, renamed or dropped a table. */
  schemaChanged(queue: StatementQueue): void;
  /** Any table may have changed unseen, so the next commit tells every watcher. */
  missedWrites(): void;
  /** After a transaction or savepoint was undone. */
  rolledBack(transaction: StatementQueue): void;

  /** With `atOnce`, it is ready without waiting for the writer, at the price of one call that may be needless. */
  watch(tables: readonly string[], observer: Observer, atOnce: boolean): Watch;
  close(): void;
}
