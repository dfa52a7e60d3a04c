// Reading has two steps. Loading gathers plain rows, which a live query can compare; presenting maps them to values.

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
export async function load(session: Session, shape: RowShape, source: RowSource): Promise<Loaded> {
  if (!shape.relations?.length) return complete(session, shape, await source(session));
  return session.snapshot(async (snapshot) => complete(snapshot, shape, await source(snapshot)));
}

/** Decrypts rows in place and loads their relations, each with one query. */
export async function complete(session: Session, shape: RowShape, rows: readonly RawRow[]): Promise<Loaded> {
  if (shape.encrypted) await convertColumns("decrypt", session.fieldKey, rows as SqlValue[][], shape.encrypted);
  const relations: Loaded[] = [];
  for (const relation of (rows.length > 0 && shape.relations) || []) {
    const wanted = new Map<Identity, SqlValue>();
    for (const row of rows) wanted.set(identityOf(row[relation.parentColumn]), row[relation.parentColumn]!);
    wanted.delete(null);
    const { sql: list, parameters } = expandList([...wanted.values()], undefined, session.maxParameters);
    const sql = relation.sql.join(list);
    relations.push(await complete(session, relation, wanted.size > 0 ? await session.read(sql, parameters) : []));
  }
  return { rows, relations };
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
