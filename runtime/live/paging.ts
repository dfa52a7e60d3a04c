import type { BoundSql } from "../connection/list.js";
import type { RawRow, Session } from "../connection/session.js";
import { allRows } from "../dao/collectors.js";
import type { Query } from "../dao/descriptors.js";
import { complete, present } from "../dao/load.js";
import { bindStatement, settled } from "../dao/statement.js";
import { requireCount } from "../dao/count.js";
import { liveOf } from "./live.js";
import type { Live, Page, PageRange, PagingSource } from "./types.js";

/** Runs a `@Query` that returns a `PagingSource`. */
export function paging<R>(session: Session, query: Query, args: readonly unknown[]): PagingSource<R> {
  const bound = settled(() => bindStatement(session, query, args));
  return pagingOf(session, query, bound, async (reader, { sql, parameters }) => reader.read(sql, parameters));
}

export function pagingOf<R>(
  session: Session,
  query: Omit<Query, "sql">,
  bound: () => BoundSql,
  readPage: (session: Session, page: BoundSql) => Promise<readonly RawRow[]>,
): PagingSource<R> {
  const observe = (range: PageRange): Live<Page<R>> => {
    const window = settled(() => [requireCount(range?.limit, "limit"), requireCount(range?.offset, "offset")]);
    return liveOf(session, {
      method: query.method,
      tables: query.tables ?? [],
      async load(reader) {
        const { sql, parameters } = bound();
        // As a subquery it keeps its order, and a LIMIT of its own.
        const all = `(${sql}\n)`;
        const page = { sql: `SELECT * FROM ${all} LIMIT ? OFFSET ?`, parameters: [...parameters, ...window()] };
        return reader.snapshot(async (snapshot) => ({
          rows: await snapshot.read(`SELECT count(*) AS total FROM ${all}`, parameters),
          relations: [await complete(snapshot, query, await readPage(snapshot, page))],
        }));
      },
      present: ({ rows, relations }) => ({ items: present(query, allRows, relations[0]!), total: Number(rows[0]![0]) }),
      lossy: true,
    });
  };
  return { observe, load: (range) => observe(range).get() };
}
