import { RoomError } from "../error.js";
import { excerpt } from "../sql-text/statements.js";
import type { SqlValue } from "../types.js";

/** Adds the statement to a driver's error. */
export function statementError(error: unknown, sql: string, parameters: readonly SqlValue[]): RoomError {
  const known = error instanceof RoomError ? error : undefined;
  // A full-text query names a "column" out of the text that was searched for.
  const reason = String(error instanceof Error ? error.message : error).replace(
    /(?<=^no such column): (.+)/,
    (all, name) =>
      !sql.includes(name) && parameters.some((value) => typeof value === "string" && value.includes(name))
        ? " in the full-text query"
        : all,
  );
  const message = `${reason}${sql && `\n  in: ${excerpt(sql)}`}`;
  return new RoomError(known?.code ?? "SQL", message, { cause: known?.cause ?? error, constraint: known?.constraint });
}
