// Reading has two steps. Loading gathers plain rows, which a live query can compare; presenting maps them to values.

import { andThen } from "../connection/is-promise.js";
import type { Awaitable, RawRow, Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import type { SqlValue } from "../types.js";
import type { Collector, Related, RowShape } from "./descriptors.js";

/** Decrypted rows, and those of each of their relations. */
export interface Loaded {
  readonly rows: readonly RawRow[];
  readonly relations: readonly Loaded[];
}

/** A statement with its values, ready to run. */
export type RowSource = (session: Session) => Awaitable<readonly RawRow[]>;

export const NOTHING_RELATED: readonly Related[] = [];

/** Reads rows and their relations from one state of the database. */
export function load(session: Session, shape: RowShape, source: RowSource): Promise<Loaded> {
  const work = (reader: Session) => andThen(source(reader), (rows) => complete(reader, shape, rows));
  return shape.relations?.length ? session.snapshot(work) : new Promise((resolve) => resolve(work(session)));
}

/** Decrypts rows in place and loads their relations, each with one query. */
export function complete(session: Session, shape: RowShape, rows: readonly RawRow[]): Awaitable<Loaded> {
  const relations: Loaded[] = [];
  const loadRest = (): Awaitable<Loaded> => {
    const relation = rows.length > 0 && shape.relations?.[relations.length];
    if (!relation) return { rows, relations };
    const loading = andThen(relation.fetch(session, rows), (found) => complete(session, relation, found));
    return andThen(loading, (loaded) => {
      relations.push(loaded);
      return loadRest();
    });
  };
  if (!shape.encrypted) return loadRest();
  return convertColumns("decrypt", session.fieldKey, rows as SqlValue[][], shape.encrypted).then(loadRest);
}

export function relate(shape: RowShape, { relations }: Loaded): readonly Related[] {
  return relations.map((loaded, index) => shape.relations![index]!.group(loaded));
}

export function present<R>(shape: RowShape, collector: Collector, loaded: Loaded): R {
  return collector.collect(loaded.rows, shape.read, relate(shape, loaded)) as R;
}
