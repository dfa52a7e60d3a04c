import { RoomError } from "../error.js";
import { onAbort } from "./abort.js";
import type { Connection } from "./connection.js";
import type { GroupCommitter } from "./group-commit.js";
import type { ExpireMembers } from "./lock.js";
import type { Awaitable } from "./session.js";
import { StatementQueue } from "./statement-queue.js";

const LARGEST_GROUP = 128;
/** Looking for a burst costs a microtask, so only one write in so many does. */
const BURST_PROBE_INTERVAL = 8;

/** A statement or a batch that is made outside any transaction. */
export interface SingleWrite<T = unknown> {
  readonly statements: readonly { readonly sql: string }[];
  readonly signal: AbortSignal | undefined;
  /** Runs it with a commit of its own. */
  runAlone(queue: StatementQueue): Awaitable<T>;
  /** Runs it in a transaction that is rolled back if it fails. It must not be interrupted. */
  runInGroup(transaction: StatementQueue): Awaitable<T>;
}

/** A write, and the way to answer its caller. */
export interface WaitingWrite extends SingleWrite {
  readonly since: number;
  /** Only a write that is `waiting` can be withdrawn. One that is `answered` must not run. */
  state: "waiting" | "running" | "answered";
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Collects the single writes that wait for the writer into groups, each of which takes one turn at its lock. */
export class WriteQueue {
  readonly #writer: Connection;
  readonly #canGroup: boolean;
  /** The group that later writes may join, until it starts or somebody else queues behind it. */
  #open: { readonly writes: Set<WaitingWrite>; readonly arrivals: number } | undefined;
  #committer: GroupCommitter | undefined;
  #directWrites = 0;
  #inBurst = false;

  constructor(writer: Connection) {
    const { unshared, limits } = writer.driver;
    this.#writer = writer;
    // In memory a commit costs nothing. An engine without these two is a service, whose transactions cost more.
    this.#canGroup = !unshared && limits.temporaryObjects && limits.userVersion && !writer.options.readOnly;
  }

  /**
   * True if a write made now should be given to `add`. A synchronous driver is never busy, so there it is true for
   * writes that follow another before any promise has resolved: nobody can have awaited that one.
   */
  shouldGroup(): boolean {
    if (!this.#canGroup) return false;
    if (this.#inBurst || this.#writer.queue.lock.held) return true;
    if (++this.#directWrites % BURST_PROBE_INTERVAL === 0) {
      this.#inBurst = true;
      void Promise.resolve().then(() => (this.#inBurst = false));
    }
    return false;
  }

  /** Settles once the write has been committed, or has failed as it would have alone. */
  add<T>(write: SingleWrite<T>): Promise<T> {
    const { lock } = this.#writer.queue;
    const open = this.#open;
    const joins = open && open.arrivals === lock.arrivals && open.writes.size < LARGEST_GROUP;
    const writes = joins ? open.writes : this.#openGroup();
    let stopListening: (() => void) | undefined;
    const result = new Promise<T>((resolve, reject) => {
      const waiting: WaitingWrite = {
        ...write,
        since: performance.now(),
        state: "waiting",
        resolve: resolve as WaitingWrite["resolve"],
        reject(error) {
          waiting.state = "answered";
          writes.delete(waiting);
          reject(error);
        },
      };
      writes.add(waiting);
      stopListening =
        write.signal && onAbort(write.signal, (error) => waiting.state === "waiting" && waiting.reject(error));
    });
    return stopListening ? result.finally(stopListening) : result;
  }

  #openGroup(): Set<WaitingWrite> {
    const { lock } = this.#writer.queue;
    const writes = new Set<WaitingWrite>();
    const expireMembers: ExpireMembers = (cutoff, error) => {
      for (const write of writes) {
        if (write.since > cutoff) return write.since;
        write.reject(error);
      }
      // The group leaves the queue.
      if (this.#open === group) this.#open = undefined;
      return undefined;
    };
    const turn = lock.acquire("a statement", 0, undefined, expireMembers);
    const group = (this.#open = { writes, arrivals: lock.arrivals });
    let taken: WaitingWrite[] | undefined;
    const take = () => {
      if (this.#open === group) this.#open = undefined;
      taken ??= [...group.writes];
      group.writes.clear();
      return taken;
    };
    turn
      .then(() => this.#runGroup(take).finally(() => lock.release()))
      .catch((error: unknown) => take().forEach((write) => write.reject(error)));
    return group.writes;
  }

  async #runGroup(take: () => WaitingWrite[]): Promise<void> {
    // Without the module, as in a page that has gone offline, the writes still run.
    this.#committer ??= await import("./group-commit.js").then(
      ({ GroupCommitter }) => new GroupCommitter(this.#writer),
      () => undefined,
    );
    // The lock of the writer is held, so the writes take their turns in a queue of their own.
    const queue = new StatementQueue(this.#writer);
    let busy: RoomError | undefined;
    const runAlone = async (write: WaitingWrite) => {
      if (write.state === "answered") return;
      // It has waited for the same process all that time.
      if (busy) return write.reject(busy);
      write.state = "running";
      try {
        write.resolve(await write.runAlone(queue));
      } catch (error) {
        if (error instanceof RoomError && error.code === "BUSY") busy = error;
        write.reject(error);
      }
      this.#writer.queue.lock.renew();
    };
    if (this.#committer) await this.#committer.commit(take(), queue, runAlone);
    else for (const write of take()) await runAlone(write);
  }
}
