import { isPromise } from "../connection/is-promise.js";
import type { Session } from "../connection/session.js";
import { inMethod } from "./method-error.js";
import type { Collector, Query } from "./descriptors.js";
import { load, NOTHING_RELATED, present, type RowSource } from "./load.js";
import { performWrite } from "./perform-write.js";
import { bindReturning } from "./query-write.js";
import { bindStatement, encryptParameters, type BoundStatement } from "./statement.js";

/** Runs a `@Query` that returns rows. */
export function fetch<R>(session: Session, query: Query, args: readonly unknown[]): Promise<R> {
  if (!query.writes) return read(session, query, args);
  return performWrite(session, query, () => bindReturning<R>(query, bindStatement(session, query, args)));
}

async function read<R>(caller: Session, query: Query, args: readonly unknown[]): Promise<R> {
  try {
    const session = caller.forMethod(query.method);
    const bound = bindStatement(session, query, args);
    const collector = query.collector!;
    if (query.encryptedParameters) await encryptParameters(session, query, bound.parameters);
    if (query.relations || query.encrypted)
      return present(query, collector, await load(session, query, sourceOf(bound, collector)));
    const rows = session.read(bound.sql, bound.parameters, collector.firstOnly);
    return collector.collect(isPromise(rows) ? await rows : rows, query.read, NOTHING_RELATED) as R;
  } catch (error) {
    throw inMethod(error, query.method);
  }
}

function sourceOf({ sql, parameters }: BoundStatement, { firstOnly }: Collector): RowSource {
  return (reader) => reader.read(sql, parameters, firstOnly);
}
