import { RoomError } from "../error.js";
import { checkSignal } from "./abort.js";
import type { Connection } from "./connection.js";
import { DeferredKeys } from "./deferred-keys.js";
import { isPromise } from "./is-promise.js";
import type { StatementQueue } from "./statement-queue.js";
import { Transaction } from "./transaction.js";
import type { WaitingWrite } from "./write-queue.js";

type RunAlone = (write: WaitingWrite) => Promise<void>;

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
      if (done === writes.length - 1 || this.#deferredKeys.mayBeBrokenBy(first.statements)) {
        await runAlone(first);
        done++;
      } else done += await this.#commitSome(writes.slice(done), queue, runAlone);
    }
  }

  /** Answers one or more writes from the start of the list, and returns how many. */
  async #commitSome(writes: readonly WaitingWrite[], queue: StatementQueue, runAlone: RunAlone): Promise<number> {
    const results: unknown[] = [];
    let started = 0;
    let committing = false;
    try {
      await Transaction.run(queue, "batch", async (transaction) => {
        await this.#deferredKeys.refresh(transaction);
        for (const write of writes) {
          started++;
          const result = write.runInGroup(transaction);
          results.push(isPromise(result) ? await result : result);
          this.#writer.queue.lock.renew();
          // Only a commit checks deferred keys. A later write must not get the chance to mend one.
          if (this.#deferredKeys.mayBeBrokenBy(write.statements)) break;
        }
        for (const write of writes.slice(0, started)) checkSignal(write.signal);
        committing = true;
      });
    } catch (error) {
      const code = error instanceof RoomError ? error.code : undefined;
      // Each would wait as long again for the same process. A commit that failed otherwise may have reached the disk.
      const isFinal = committing ? code !== "CONSTRAINT" && code !== "FULL" : started === 0 && code === "BUSY";
      // A savepoint for each write would spare this replay, but cost half of the gain when nothing fails.
      const affected = started === 0 ? writes : writes.slice(0, started);
      for (const write of affected) {
        if (isFinal) write.reject(error);
        else await runAlone(write);
      }
      return affected.length;
    }
    results.forEach((result, index) => writes[index]!.resolve(result));
    return started;
  }
}
