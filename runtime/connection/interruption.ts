// Stops runaway statements when a database closes. Loaded for drivers that can interrupt.

import { RoomError } from "../error.js";
import type { ConnectionPool } from "./pool.js";

const READ_GRACE_MS = 1000;
const CHECK_INTERVAL_MS = 50;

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
