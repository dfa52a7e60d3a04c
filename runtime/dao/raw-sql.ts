// SQL about which nothing was known at compile time.

import type { BoundSql } from "../connection/list.js";
import type { NamedRows, Session } from "../connection/session.js";
import { RoomError } from "../error.js";
import { textToRun } from "../sql-text/fragment.js";
import { isReading, statementsOf } from "../sql-text/statements.js";
import { toSqlValue } from "../sql-value.js";
import type { Sql } from "../types.js";
import { badArgument } from "../values/bad-value.js";
import { copyBlobs } from "./statement.js";

export function bindRaw(statement: unknown): BoundSql {
  const { sql, parameters } = (statement ?? {}) as Partial<Sql>;
  if (typeof sql !== "string" || !Array.isArray(parameters)) {
    throw badArgument("the query", "sql`…` or { sql, parameters }", statement);
  }
  return { sql: textToRun(statement as Sql), parameters: copyBlobs(Array.from(parameters, toSqlValue)) };
}

/** For SQL that is run more than once, or as a subquery. Drops its semicolon and the comments around it. */
export function bindSelect(statement: unknown): BoundSql {
  const { sql, parameters } = bindRaw(statement);
  const [first, ...others] = statementsOf(sql);
  if (first && others.length === 0 && isReading(first.verb)) return { sql: first.sql, parameters };
  throw new RoomError("SQL", "A live query, a stream or a page needs exactly one SELECT.");
}

/** A session streams rows by position and under distinct names, so the true names take a query of their own. */
export async function* streamNamed(session: Session, { sql, parameters }: BoundSql): AsyncGenerator<NamedRows> {
  const { columns, rows: first } = await session.query(`SELECT * FROM (${sql}) LIMIT 1`, parameters);
  if (first.length === 0) return;
  const renamed = `WITH ts_room_rows (${columns.map((_, index) => `c${index}`)}) AS (${sql}) SELECT * FROM ts_room_rows`;
  for await (const rows of session.stream(renamed, parameters)) yield { columns, rows };
}
