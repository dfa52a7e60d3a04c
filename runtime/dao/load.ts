// Reading has two steps. Loading gathers plain rows, which a live query can compare; presenting maps them to values.

import { andThen } from "../connection/is-promise.js";
import { expandList } from "../connection/list.js";
import type { Awaitable, RawRow, Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import { RoomError } from "../error.js";
import type { SqlValue } from "../types.js";
import { inMethod } from "../values/bad-value.js";
import type { Collector, Related, Relation, RowShape } from "./descriptors.js";
import { identityOf, type Identity } from "./identity.js";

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
    const loading = andThen(readRelated(session, relation, rows), (found) => complete(session, relation, found));
    return andThen(loading, (loaded) => {
      relations.push(loaded);
      return loadRest();
    });
  };
  if (!shape.encrypted) return loadRest();
  return convertColumns("decrypt", session.fieldKey, rows as SqlValue[][], shape.encrypted).then(loadRest);
}

function readRelated(session: Session, relation: Relation, parents: readonly RawRow[]): Awaitable<RawRow[]> {
  const wanted = new Map<Identity, SqlValue>();
  for (const row of parents) {
    const value = row[relation.parentColumn]!;
    if (value !== null) wanted.set(identityOf(value), value);
  }
  if (wanted.size === 0) return [];
  const { sql, parameters } = expandList([...wanted.values()], undefined, session.maxParameters);
  return session.read(textOf(relation, sql), parameters);
}

const texts = new WeakMap<Relation, Map<string, string>>();

/** Lists have few forms. A driver finds its statement faster by a string that it has seen than by an equal one. */
function textOf(relation: Relation, list: string): string {
  let known = texts.get(relation);
  if (!known) texts.set(relation, (known = new Map()));
  let text = known.get(list);
  if (!text) known.set(list, (text = relation.sql.join(list)));
  return text;
}

export function relate(shape: RowShape, { relations }: Loaded): readonly Related[] {
  return relations.map((loaded, index) => groupByKey(shape.relations![index]!, loaded));
}

function groupByKey(relation: Relation, loaded: Loaded): Related {
  const { read, keyColumn, collate } = relation;
  const related = relate(relation, loaded);
  const groups = new Map<Identity, RawRow[]>();
  for (const row of loaded.rows) {
    const key = identityOf(row[keyColumn], collate);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  const textual = typeof loaded.rows[0]?.[keyColumn] === "string";
  return {
    of(value) {
      const rows = groups.get(identityOf(value, collate)) ?? groups.get(withAffinity(value, textual));
      return rows ? rows.map((row) => read(row, related)) : [];
    },
  };
}

/** SQLite finds the text "1" in an INTEGER column, and the integer 1 in a TEXT column. */
function withAffinity(value: SqlValue | undefined, textual: boolean): Identity {
  if (textual) return typeof value === "number" || typeof value === "bigint" ? String(value) : null;
  return typeof value === "string" && /^-?\d+$/.test(value) ? identityOf(BigInt(value)) : null;
}

export function present<R>(shape: RowShape, collector: Collector, loaded: Loaded): R {
  return collector.collect(loaded.rows, shape.read, relate(shape, loaded)) as R;
}

/** Puts the method's name in front of an error from binding, mapping or collecting. */
export function named(error: unknown, method: string): unknown {
  const empty = error instanceof RoomError && error.code === "EMPTY_RESULT";
  return empty ? new RoomError(error.code, `${method}: ${error.message}`) : inMethod(error, method);
}
