import type { BoundSql } from "../connection/list.js";
import { keyedRows } from "../connection/runner.js";
import type { NamedRows, RawRow, Session } from "../connection/session.js";
import { isWriting, statementsOf } from "../sql-text/statements.js";
import { liveRows } from "../live/live.js";
import { pagingOf } from "../live/paging.js";
import type { Live, PagingSource } from "../live/types.js";
import { sameName } from "../sql-text/identifier.js";
import { BadValue, whileWriting } from "../values/bad-value.js";
import { inWriteMethod } from "./method-error.js";
import type { RawQuery } from "./descriptors.js";
import { complete, present } from "./load.js";
import { bindRaw, bindSelect, streamNamed } from "./raw-sql.js";
import { settled } from "./statement.js";
import { streamOf } from "./stream.js";

/** Runs a `@RawQuery`. */
export async function fetchRaw<R>(caller: Session, query: RawQuery, sql: unknown): Promise<R> {
  try {
    const session = caller.forMethod(query.method);
    const statement = whileWriting(() => bindRaw(sql));
    const work = async (runner: Session) => {
      const loaded = await complete(runner, query, await readRaw(runner, query, statement));
      return query.collector ? present<R>(query, query.collector, loaded) : (undefined as R);
    };
    // The rows of a write are mapped inside its transaction, so that a failure undoes it.
    const mayFailLater = query.relations || /returning/i.test(statement.sql);
    const writes = mayFailLater && statementsOf(statement.sql).some(({ verb }) => isWriting(verb));
    if (writes) return await session.atomically(work);
    return await (query.relations ? session.snapshot(work) : work(session));
  } catch (error) {
    throw inWriteMethod(error, query);
  }
}

/** Runs a `@RawQuery` that returns a `Live`. */
export function liveRaw<R>(session: Session, query: RawQuery, sql: unknown): Live<R> {
  const bound = settled(() => bindSelect(sql));
  return liveRows(session, query, (reader) => readRaw(reader, query, bound()));
}

/** Runs a `@RawQuery` that returns a `PagingSource`. */
export function pagingRaw<R>(session: Session, query: RawQuery, sql: unknown): PagingSource<R> {
  const bound = settled(() => bindSelect(sql));
  return pagingOf(session, query, bound, (reader, page) => readRaw(reader, query, page));
}

/** Runs a `@RawQuery` that returns an `AsyncIterable`. */
export function streamRaw<R>(session: Session, query: RawQuery, sql: unknown): AsyncIterable<R> {
  const bound = settled(() => bindSelect(sql));
  async function* chunks() {
    for await (const chunk of streamNamed(session.forMethod(query.method), bound())) yield arranged(query, chunk);
  }
  return streamOf(session, query.method, () => ({ shape: query, chunks: chunks() }));
}

async function readRaw(session: Session, query: RawQuery, { sql, parameters }: BoundSql): Promise<RawRow[]> {
  const { columns, rows } = await session.query(sql, parameters);
  return arranged(query, { columns, rows: query.collector?.firstOnly ? rows.slice(0, 1) : rows });
}

/** Puts the values of each row where the query's reader expects them. Of two columns with one name, the first wins. */
function arranged(query: RawQuery, { columns, rows }: NamedRows): RawRow[] {
  if (query.untyped) return keyedRows({ columns, rows }).map((row) => [row as never]);
  if (!query.columns || columns.length === 0) return rows;
  const positions = query.columns.map(({ name, optional }) => {
    const exact = columns.indexOf(name);
    const position = exact >= 0 ? exact : columns.findIndex((column) => sameName(column, name));
    if (position >= 0 || optional) return position;
    throw new BadValue(
      `the result has no column "${name}", only: ${columns.join(", ")}. Select it, or name one with AS.`,
    );
  });
  return rows.map((row) => positions.map((position) => row[position] ?? null));
}
