import { isReading, statementsOf, type Statement } from "../../sql-text/statements.js";
import { RoomError } from "../../error.js";

/** The statement without its comments and semicolon, and its verb. */
export function oneStatement(text: string): Statement {
  const [statement, ...others] = statementsOf(text);
  if (!statement || others.length > 0) throw new RoomError("SQL", "Expected exactly one statement.");
  return statement;
}

/** For engines that cannot be told to stop after one row. */
export const firstRowOf = (select: string): string => `SELECT * FROM (${select}) LIMIT 1`;

/** Whether a statement may change the database, on an engine whose pragmas do not. */
export const mayWrite = (verb: string): boolean => !isReading(verb) && verb !== "pragma" && verb !== "explain";

/** For engines that have no read-only connections. */
export const readOnlyError = (): RoomError => new RoomError("READ_ONLY", "attempt to write a readonly database");
