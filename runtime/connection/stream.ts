import type { SqlValue } from "../types.js";
import type { DriverCursor } from "./driver.js";
import { needsWriter, unsupported, type Engine } from "./engine.js";
import { EXEC, READ, type Operation, type Scope } from "./scope.js";
import type { RawRow } from "./session.js";

const FIRST_CHUNK = 16;
const LARGEST_CHUNK = 1024;
const CHUNK_BYTES = 1 << 20;

export interface StreamRequest {
  readonly sql: string;
  readonly parameters: readonly SqlValue[];
  /** The scope that a call made now belongs to. It throws when the session has ended. */
  target(): Scope;
  /** Reports the operation that starts the statement to the query callback. */
  reported<T>(operation: Operation<T>, scope: Scope): Operation<T>;
}

interface Source {
  next(scope: Scope, count: number): Promise<RawRow[]> | RawRow[];
  close(scope: Scope): Promise<void> | void;
}

/** Yields the rows as they were at the start, and holds no lock in between, so that the consumer is free to write. */
export async function* streamRows(engine: Engine, request: StreamRequest): AsyncGenerator<RawRow[]> {
  const origin = request.target();
  const start = async (): Promise<[Source, Scope?]> => {
    const reader = origin === engine.writer ? await engine.readers?.borrow() : undefined;
    if (reader) {
      try {
        return [await openSource(engine, reader, request, true), reader];
      } catch (error) {
        engine.readers!.giveBack(reader);
        if (!needsWriter(error)) throw error;
      }
    }
    return [await openSource(engine, origin, request, false)];
  };
  const [source, reader] = await engine.accept(start());

  try {
    for (let count = FIRST_CHUNK; ;) {
      if (!origin.running) throw origin.closedError();
      const scope = request.target();
      const rows = await source.next(reader ?? scope, count);
      const isLast = rows.length < count;
      count = Math.min(count * 2, LARGEST_CHUNK, Math.ceil((CHUNK_BYTES * count) / sizeOf(rows)));
      if (rows.length > 0) yield rows;
      if (isLast) return;
    }
  } finally {
    // Tidying up fails only where a rollback or `close` has done it already.
    const tidy = async (scope: Scope) => engine.closed || source.close(scope);
    if (reader) {
      await tidy(reader).catch(() => {});
      engine.readers!.giveBack(reader);
    } else {
      // It takes its place in the queue, but the consumer need not wait for a transaction that is in the way.
      tidy(origin.running ? origin : engine.writer).catch(() => {});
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

async function openSource(engine: Engine, scope: Scope, request: StreamRequest, alone: boolean): Promise<Source> {
  const { connection } = scope.line;
  const { temporaryObjects } = connection.limits;
  const start = <T>(operation: Operation<T>) =>
    scope.run(request.reported(operation, scope), request.sql, request.parameters, false);

  if (connection.openCursor && (alone || !temporaryObjects)) {
    const cursor = await start<DriverCursor>((_, sql, parameters) => connection.openCursor!(sql, parameters));
    return {
      next: (current, count) => current.run(() => cursor.next(count), request.sql, [], false),
      close: (current) => current.run(() => cursor.close(), "", [], false),
    };
  }
  if (!temporaryObjects) throw unsupported(engine.options.driverName, "streams");

  // A cursor on a connection that also writes would meet the consumer's own new rows, perhaps without end.
  // SQLite keeps a TEMP table in a file, so the copy needs no memory.
  const spool = `temp.ts_room_stream_${++spools}`;
  await start((_, sql, parameters) => connection.write(`CREATE TABLE ${spool} AS ${sql}`, parameters));
  let fetched = 0;
  return {
    next(current, count) {
      const range = [fetched, (fetched += count)];
      return current.run(READ, `SELECT * FROM ${spool} WHERE _rowid_ > ? AND _rowid_ <= ?`, range, false);
    },
    close: (current) => current.run(EXEC, `DROP TABLE IF EXISTS ${spool}`, [], false),
  };
}
