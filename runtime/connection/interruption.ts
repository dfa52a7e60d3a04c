// Stops runaway statements when a database closes, or the process exits. Loaded for drivers that can interrupt.

import { RoomError } from "../error.js";
import type { ConnectionPool } from "./pool.js";

const READ_GRACE_MS = 1000;
const CHECK_INTERVAL_MS = 50;
const EXIT_ATTEMPTS = 20;

/**
 * Until it is stopped, interrupts each read that goes on for a second. Writes, and all statements of transactions,
 * have until just before `close()` would give up.
 */
export function interruptRunaways(pool: ConnectionPool): () => void {
  const { busyTimeout } = pool.options;
  const writeGrace = Math.max(busyTimeout / 2, busyTimeout - 4 * CHECK_INTERVAL_MS);
  const closedAt = performance.now();
  const timer = setInterval(() => {
    for (const connection of pool.connections) {
      const running = connection.runningStatement;
      if (!running) continue;
      const losesNothing = connection !== pool.writer || (running.reads && !connection.inWriteTransaction);
      const grace = losesNothing ? READ_GRACE_MS : writeGrace;
      if (performance.now() - Math.max(running.startedAt, closedAt) < Math.min(grace, writeGrace)) continue;
      connection.interrupt(new RoomError("CLOSED", "The statement was interrupted, because it kept close() waiting."));
    }
  }, CHECK_INTERVAL_MS);
  return () => clearInterval(timer);
}

const pools = new Set<WeakRef<ConnectionPool>>();

/** Node waits for its thread pool before it exits, even in `process.exit()`. Returns the way to withdraw. */
export function interruptOnExit(pool: ConnectionPool): () => void {
  const reference = new WeakRef(pool);
  if (pools.size === 0) globalThis.process?.on?.("exit", interruptAll);
  pools.add(reference);
  return () => {
    if (pools.delete(reference) && pools.size === 0) globalThis.process?.off?.("exit", interruptAll);
  };
}

function interruptAll(): void {
  const busy = [...pools]
    .flatMap((reference) => [...(reference.deref()?.connections ?? [])])
    .filter((connection) => connection.runningStatement);
  // No timer fires any more, and an interrupt is lost on a statement that has not reached SQLite yet.
  for (let attempt = 0; busy.length > 0 && attempt < EXIT_ATTEMPTS; attempt++) {
    for (const { driver } of busy) driver.interrupt!();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  }
}
