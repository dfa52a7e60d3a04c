import type { Session } from "../connection/session.js";
import type { Write } from "../dao/descriptors.js";
import type { BoundRow } from "../dao/writer.js";
import { bindItem, writeBound } from "../dao/write-all.js";
import { RoomError } from "../error.js";
import type { TransactionOptions } from "../types.js";
import { whileWriting } from "../values/bad-value.js";
import { inWriteMethod } from "../dao/method-error.js";
import type { SaveQueue, SaveQueueOptions } from "./types.js";

interface Entry {
  readonly row: BoundRow;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** The failures that one item can cause. Any other would meet each of them alike. */
const ITEM_FAILURES = ["CONSTRAINT", "BAD_VALUE", "BAD_KEY", "SQL"];
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Writing encrypts a row in place, and a row may have to be written again. */
function copyOf(row: BoundRow): BoundRow {
  return Object.assign([...row], row.related && { related: row.related.map((items) => items.map(copyOf)) });
}

export function saveQueue(session: Session, write: Write, options: SaveQueueOptions = {}): SaveQueue<unknown> {
  const { flushAt = 50, flushAfterMs = 100, priority = 0 } = options;
  const valid = [flushAt, flushAfterMs, priority].every((option) => typeof option === "number" && !isNaN(option));
  if (!valid || flushAt < 1 || flushAfterMs < 0) {
    const rule = "its options must be numbers, flushAt 1 or more and flushAfterMs 0 or more.";
    throw new RoomError("BAD_VALUE", `${write.method}: ${rule}`, { method: write.method, direction: "write" });
  }
  const waiting: Entry[] = [];
  let written = Promise.resolve();
  let unsettled = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let withdraw: (() => void) | undefined;

  function writeRows(writer: Session, rows: readonly BoundRow[], transactionOptions?: TransactionOptions) {
    return writer
      .forMethod(write.method)
      .atomically((transaction) => writeBound(transaction, write, rows), transactionOptions);
  }

  /** Halves a failed batch until the bad items stand alone. Savepoints would miss a failure at COMMIT. */
  async function save(entries: readonly Entry[]): Promise<void> {
    try {
      const rows = entries.map(({ row }) => copyOf(row));
      await writeRows(session.detached, rows, { priority, name: write.method });
      for (const { resolve } of entries) resolve();
    } catch (error) {
      if (entries.length > 1 && error instanceof RoomError && ITEM_FAILURES.includes(error.code)) {
        await save(entries.slice(0, entries.length >> 1));
        await save(entries.slice(entries.length >> 1));
      } else for (const { reject } of entries) reject(error);
    }
  }

  /** Batches go one after the other, so that of two items with one key the later wins. */
  function start(): Promise<void> {
    clearTimeout(timer);
    const entries = waiting.splice(0);
    if (entries.length === 0) return written;
    written = written.then(async () => {
      await save(entries);
      unsettled -= entries.length;
      if (unsettled === 0) withdraw?.();
    });
    return written;
  }

  async function drain(): Promise<void> {
    while (unsettled > 0) await start();
  }

  /** An idle queue is not held by the database, and needs no closing. */
  function wake(): void {
    withdraw = session.detached.beforeClose(drain);
    // If the database has closed already, the item fails now rather than when its time is up.
    session.detached.snapshot(() => {}).catch(start);
  }

  return {
    async add(item) {
      try {
        const row = whileWriting(() => bindItem(write, item));
        if (session.inTransaction) return void (await writeRows(session, [row]));
        if (unsettled++ === 0) wake();
        await new Promise<void>((resolve, reject) => {
          if (waiting.push({ row, resolve, reject }) >= flushAt) void start();
          else if (waiting.length === 1) timer = setTimeout(start, Math.min(flushAfterMs, LONGEST_TIMER_MS));
        });
      } catch (error) {
        throw inWriteMethod(error, write);
      }
    },
    async flush() {
      const done = start();
      // Items from outside a transaction cannot be written before it ends, so it must not wait for them.
      await (session.inTransaction ? session.atomically(() => {}) : done);
    },
  };
}
