import type { Awaitable, RawRow, Session } from "../connection/session.js";
import { inMethod } from "./method-error.js";
import type { Query, RowShape } from "./descriptors.js";
import { complete, relate } from "./load.js";
import { bindStatement, settled } from "./statement.js";

/** Runs a `@Query` that returns an `AsyncIterable`, anew for each loop over it. */
export function stream<R>(session: Session, query: Query, args: readonly unknown[]): AsyncIterable<R> {
  const bound = settled(() => bindStatement(session, query, args));
  return streamOf(session, query.method, () => ({
    shape: query,
    chunks: session.forMethod(query.method).stream(bound().sql, bound().parameters),
  }));
}

/** Maps chunks of rows, loading the relations of one chunk at a time. */
export function streamOf<R>(
  session: Session,
  method: string,
  open: () => Awaitable<{ readonly shape: RowShape; readonly chunks: AsyncIterable<readonly RawRow[]> }>,
): AsyncIterable<R> {
  return {
    async *[Symbol.asyncIterator]() {
      try {
        const { shape, chunks } = await open();
        for await (const chunk of chunks) {
          const loaded = await complete(session.forMethod(method), shape, chunk);
          const related = relate(shape, loaded);
          for (const row of loaded.rows) yield shape.read(row, related) as R;
        }
      } catch (error) {
        throw inMethod(error, method);
      }
    },
  };
}
