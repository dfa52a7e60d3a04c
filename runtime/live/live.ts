import type { Session } from "../connection/session.js";
import type { Query } from "../dao/descriptors.js";
import { load, present, type RowSource } from "../dao/load.js";
import { bindStatement, settled } from "../dao/statement.js";
import { inMethod } from "../dao/method-error.js";
import { iterate, subscribeTo, type Listen, type Subscriber } from "./consumers.js";
import { Observation, type LiveSource } from "./observation.js";
import type { Live } from "./types.js";

/** Runs a `@Query` that returns a `Live`. */
export function live<R>(session: Session, query: Query, args: readonly unknown[]): Live<R> {
  const bound = settled(() => bindStatement(session, query, args));
  return liveRows(session, query, (reader) => reader.read(bound().sql, bound().parameters, query.collector!.firstOnly));
}

export function liveRows<R>(session: Session, query: Omit<Query, "sql">, rows: RowSource): Live<R> {
  return liveOf(session, {
    method: query.method,
    tables: query.tables ?? [],
    load: (reader) => load(reader, query, rows),
    present: (loaded) => present<R>(query, query.collector!, loaded),
    lossy: true,
  });
}

/** Its subscribers share one run of the query, which never joins a transaction. */
export function liveOf<T>(session: Session, source: LiveSource<T>): Live<T> {
  let observation: Observation<T> | undefined;
  const listen: Listen<T> = (listener) => {
    if (!observation || observation.stopped) observation = new Observation(session.detached, source);
    return observation.add(listener);
  };
  // RxJS looks for this before it tries the iterator. Through it, unsubscribing takes effect at once.
  const observable = (Symbol as { observable?: symbol }).observable ?? "@@observable";
  const subscribable = { subscribe: (observer: Subscriber<T>) => ({ unsubscribe: subscribeTo(listen, observer) }) };
  return {
    subscribe: (next, error) => subscribeTo(listen, { next, error }),
    async get() {
      try {
        return source.present(await source.load(session.forMethod(source.method)));
      } catch (error) {
        throw inMethod(error, source.method);
      }
    },
    [Symbol.asyncIterator]: () => iterate(listen),
    [observable]: () => subscribable,
  };
}
