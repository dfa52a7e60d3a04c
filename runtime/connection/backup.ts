import { RoomError } from "../error.js";
import type { ConnectionPool } from "./pool.js";
import type { StatementQueue } from "./statement-queue.js";
import { unsupported } from "./unsupported.js";

/** Copies what has been committed, from a reader if there is one. `caller` is the queue that the call belongs to. */
export async function backUp(pool: ConnectionPool, path: string, caller: StatementQueue): Promise<void> {
  const { writer, readers } = pool;
  if (!writer.driver.backup) throw unsupported(pool.options.driverName, "backup()");
  const copyFrom = (queue: StatementQueue) => queue.read(() => queue.connection.driver.backup!(path), "", []);
  const reader = readers && (await readers.borrow());
  if (reader) return readers.withThread(() => copyFrom(reader.queue)).finally(() => readers.giveBack(reader));
  if (caller !== writer.queue) {
    throw new RoomError("UNSUPPORTED", "This database cannot be backed up from inside a transaction.");
  }
  return copyFrom(caller);
}
