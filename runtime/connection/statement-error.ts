import { RoomError, type ConstraintKind, type RoomErrorDetails } from "../error.js";
import { quote } from "../sql-text/identifier.js";
import { excerpt } from "../sql-text/statements.js";
import type { SqlValue } from "../types.js";

interface FailedStatement {
  readonly sql: string;
  readonly parameters: readonly SqlValue[];
}

// Beside the error rather than in it, so that no logger prints a bound value.
const statements = new WeakMap<object, FailedStatement>();

/** The statement that `statementError` was given for this error. */
export function failedStatement(error: unknown): FailedStatement | undefined {
  return statements.get(error as object);
}

/** Adds the statement, and the table and columns of a constraint, to a driver's error. */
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
  const code = known?.code ?? "SQL";
  const failure = new RoomError(code, message, {
    ...(code === "CONSTRAINT" && constraintIn(reason, sql)),
    ...(code === "BAD_VALUE" && { direction: "write" }),
    ...known,
    cause: known?.cause ?? error,
  });
  statements.set(failure, { sql, parameters });
  return failure;
}

/** Reads SQLite's own words, which another driver may have put between those of its engine. */
function constraintIn(reason: string, sql: string): RoomErrorDetails {
  const kind = /(UNIQUE|NOT NULL|FOREIGN KEY|CHECK) constraint failed/.exec(reason)?.[1];
  const constraint = kind?.replace(" ", "_") as ConstraintKind | undefined;
  const list =
    /(?:(?:UNIQUE|NULL) constraint failed:|value in \w+ column) (?!index ')(.+?\..+?)(?:: SQLITE_.*)?$/m.exec(
      reason,
    )?.[1];
  if (!list) return { constraint };
  // The list is `table.a, table.b`, unquoted. Where a name holds a dot, the statement tells where the table's ends.
  const prefixes = Array.from(list.matchAll(/\./g), ({ index }) => list.slice(0, index));
  const table = prefixes.find((name) => sql.includes(quote(name))) ?? prefixes[0]!;
  return { constraint, table, columns: `, ${list}`.split(`, ${table}.`).slice(1) };
}
