import type { SqlValue } from "../types.js";
import type { Connection } from "./connection.js";
import type { DriverCursor } from "./driver.js";
import { afterEventLoopTurn, TIME_SLICE_MS } from "./event-loop.js";
import { EXEC, READ } from "./operation.js";
import type { PoolSession } from "./pool-session.js";
import { mayWorkOnWriter } from "./reader-pool.js";
import type { Awaitable, RawRow } from "./session.js";
import type { StatementQueue } from "./statement-queue.js";
import { Transaction } from "./transaction.js";
import { unsupported } from "./unsupported.js";

const FIRST_CHUNK = 16;
const LARGEST_CHUNK = 1024;
const CHUNK_BYTES = 1 << 20;

/** A statement that has been started: a cursor, or a copy of its rows. */
interface RowSource {
  next(queue: StatementQueue, count: number): Awaitable<RawRow[]>;
  close(queue: StatementQueue): Awaitable<void>;
}

const hasEnded = (queue: StatementQueue): queue is Transaction => queue instanceof Transaction && !queue.acceptsCalls;

/** Yields the rows as they were at the start, and holds no lock in between, so that the consumer is free to write. */
export async function* streamRows(
  session: PoolSession,
  sql: string,
  parameters: readonly SqlValue[],
): AsyncGenerator<RawRow[]> {
  const { pool, signal } = session;
  const { readers, writer } = pool;
  const origin = session.target();
  const start = async (): Promise<[RowSource, Connection?]> => {
    const reader = origin === writer.queue && readers?.canServe(sql) ? await readers.borrow(signal) : undefined;
    if (reader) {
      try {
        readers!.checkCanServe(sql);
        return [await readers!.withThread(() => openSource(session, reader.queue, sql, parameters), signal), reader];
      } catch (error) {
        readers!.giveBack(reader);
        if (!mayWorkOnWriter(error)) throw error;
      }
    }
    return [await openSource(session, origin, sql, parameters)];
  };
  const [source, reader] = await pool.pending.track(start());

  try {
    for (let count = FIRST_CHUNK, sliceStart = performance.now(); ;) {
      if (performance.now() - sliceStart > TIME_SLICE_MS) {
        // A synchronous driver would otherwise get to the last row before any timer.
        await new Promise<void>(afterEventLoopTurn);
        sliceStart = performance.now();
      }
      if (hasEnded(origin)) throw origin.closedError();
      const queue = session.target();
      const rows = await source.next(reader?.queue ?? queue, count);
      const isLast = rows.length < count;
      count = Math.min(count * 2, LARGEST_CHUNK, Math.ceil((CHUNK_BYTES * count) / sizeOf(rows)));
      if (rows.length > 0) yield rows;
      if (isLast) return;
    }
  } finally {
    // Tidying up fails only where a rollback or `close` has done it already.
    const tidy = async (queue: StatementQueue) => pool.closed || source.close(queue);
    if (reader) {
      // Its cursor is left to `close`, so the reads that were accepted before must not get this reader.
      const isKept = pool.closed;
      await tidy(reader.queue).catch(() => {});
      if (!isKept) readers!.giveBack(reader);
    } else {
      // It takes its place in the queue, but the consumer need not wait for a transaction that is in the way.
      tidy(hasEnded(origin) ? writer.queue : origin).catch(() => {});
    }
  }
}

function sizeOf(rows: readonly RawRow[]): number {
  let bytes = 1;
  for (const row of rows) {
    for (const value of row) bytes += typeof value === "string" || ArrayBuffer.isView(value) ? value.length : 8;
  }
  return bytes;
}

let spools = 0;

async function openSource(
  session: PoolSession,
  queue: StatementQueue,
  sql: string,
  parameters: readonly SqlValue[],
): Promise<RowSource> {
  const { pool } = session;
  const { openCursor, limits } = queue.connection.driver;

  if (openCursor && (queue.connection !== pool.writer || !limits.temporaryObjects)) {
    const start = session.reported<DriverCursor>((driver) => driver.openCursor!(sql, parameters), queue);
    const cursor = await queue.read(start, sql, parameters, session.signal);
    return {
      next: (current, count) => current.read(() => cursor.next(count), sql, [], session.signal),
      close: (current) => current.read(() => cursor.close(), "", []),
    };
  }
  if (!limits.temporaryObjects) throw unsupported(pool.options.driverName, "streams");

  // A cursor on a connection that also writes would meet the consumer's own new rows, perhaps without end.
  // SQLite keeps a TEMP table in a file, so the copy needs no memory.
  const spool = `temp.ts_room_stream_${++spools}`;
  const copySql = `CREATE TABLE ${spool} AS ${sql}`;
  const copy = session.reported(async (driver) => void (await driver.write(copySql, parameters)), queue);
  // To SQLite the copy is a write, and interrupting one ends the transaction. Outside one, it is as good as a read.
  if (queue.depth === 0) await queue.read(copy, sql, parameters, session.signal);
  else await queue.read((driver) => copy(driver, sql, parameters), copySql, parameters);
  let fetched = 0;
  return {
    next(current, count) {
      const range = [fetched, (fetched += count)];
      return current.read(READ, `SELECT * FROM ${spool} WHERE _rowid_ > ? AND _rowid_ <= ?`, range);
    },
    close: (current) => current.read(EXEC, `DROP TABLE IF EXISTS ${spool}`, []),
  };
}
