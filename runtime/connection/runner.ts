import { RoomError, withCallerStack } from "../error.js";
import { textToRun } from "../sql-text/fragment.js";
import { toSqlValue } from "../sql-value.js";
import type { Row, Sql, SqlRunner, SqlValue } from "../types.js";
import type { NamedRows, Session } from "./session.js";

function unpack(statement: string | Sql): [sql: string, parameters: SqlValue[]] {
  if (typeof statement === "string") return [statement, []];
  if (typeof statement?.sql !== "string" || !Array.isArray(statement.parameters)) {
    throw new RoomError("BAD_VALUE", "Expected a statement: a string, sql`…`, or { sql, parameters }.");
  }
  return [textToRun(statement), Array.from(statement.parameters, toSqlValue)];
}

/** Rows keyed by column name. Of two columns with one name, the first wins. */
export function keyedRows({ columns, rows }: NamedRows): Row[] {
  const firsts = [...new Set(columns)].map((name) => [name, columns.indexOf(name)] as const);
  // Each copy of this has every name as a property of its own, so that assigning to `__proto__` is no exception.
  const blank: Row = Object.fromEntries(firsts.map(([name]) => [name, null]));
  return rows.map((values) => {
    const row = { ...blank };
    for (const [name, index] of firsts) row[name] = values[index] as SqlValue;
    return row;
  });
}

/** The session as users see it. */
export function runnerOf(session: Session): SqlRunner {
  return {
    async exec(statement) {
      const [sql, parameters] = unpack(statement);
      try {
        await (parameters.length > 0 ? session.query(sql, parameters) : session.exec(sql));
      } catch (error) {
        throw withCallerStack(error);
      }
    },
    async query(statement) {
      try {
        return keyedRows(await session.query(...unpack(statement)));
      } catch (error) {
        throw withCallerStack(error);
      }
    },
  };
}
