import { RoomError } from "../error.js";
import { checkSignal } from "./abort.js";
import type { Connection } from "./connection.js";
import { DeferredKeys } from "./deferred-keys.js";
import { isPromise } from "./is-promise.js";
import type { StatementQueue } from "./statement-queue.js";
import { Transaction } from "./transaction.js";
import type { WaitingWrite } from "./write-queue.js";

type RunAlone = (write: WaitingWrite) => Promise<void>;

/** A rollback does not restore what these functions give, so a second run would store other values. */
const ASKS_ABOUT_EARLIER_WRITES = /last_insert_rowid|changes\W*\(/i;

const canRunTwice = ({ statements }: WaitingWrite) =>
  !statements.some(({ sql }) => ASKS_ABOUT_EARLIER_WRITES.test(sql));

/** Runs several single writes in one transaction, so that each has the outcome that it would have had alone. */
export class GroupCommitter {
  readonly #writer: Connection;
  readonly #deferredKeys = new DeferredKeys();

  constructor(writer: Connection) {
    this.#writer = writer;
  }

  /** Answers every write, in order. The caller holds the writer's lock. */
  async commit(writes: readonly WaitingWrite[], queue: StatementQueue, runAlone: RunAlone): Promise<void> {
    for (let done = 0; done < writes.length;) {
      const first = writes[done]!;
      const isLast = done === writes.length - 1;
      if (first.state === "answered") done++;
      else if (isLast || !canRunTwice(first) || this.#deferredKeys.mayBeBrokenBy(first.statements)) {
        await runAlone(first);
        done++;
      } else done += await this.#commitSome(writes.slice(done), queue, runAlone);
    }
  }

  /** Answers one or more writes from the start of the list, and returns how many. */
  async #commitSome(writes: readonly WaitingWrite[], queue: StatementQueue, runAlone: RunAlone): Promise<number> {
    const results = new Map<WaitingWrite, unknown>();
    let started = 0;
    let committing = false;
    try {
      await Transaction.run(queue, "batch", async (transaction) => {
        await this.#deferredKeys.refresh(transaction);
        for (const write of writes) {
          if (started > 0 && !canRunTwice(write)) break;
          started++;
          if (write.state === "answered") continue;
          write.state = "running";
          const result = write.runInGroup(transaction);
          results.set(write, isPromise(result) ? await result : result);
          this.#writer.queue.lock.renew();
          // Only a commit checks deferred keys. A later write must not get the chance to mend one.
          if (this.#deferredKeys.mayBeBrokenBy(write.statements)) break;
        }
        for (const write of results.keys()) checkSignal(write.signal);
        committing = true;
      });
    } catch (error) {
      const code = error instanceof RoomError ? error.code : undefined;
      // Each would wait as long again for the same process. A commit that failed otherwise may have reached the disk.
      const isFinal = committing ? code !== "CONSTRAINT" && code !== "FULL" : started === 0 && code === "BUSY";
      // A savepoint for each write would spare this replay, but cost half of the gain when nothing fails.
      const affected = started === 0 ? writes : writes.slice(0, started);
      // It is the one that close() has interrupted.
      if (code === "CLOSED" && started > 0 && !committing) writes[started - 1]!.reject(error);
      for (const write of affected) {
        if (isFinal) write.reject(error);
        else await runAlone(write);
      }
      return affected.length;
    }
    for (const [write, result] of results) write.resolve(result);
    return started;
  }
}
