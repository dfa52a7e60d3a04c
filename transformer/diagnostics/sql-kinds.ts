import type { DiagnosticKind } from "./problem.js";

const error = (code: number, summary: string): DiagnosticKind => ({ code, severity: "error", summary });

export const sqlKinds = {
  SQL_SYNTAX: error(90101, "The SQL does not parse."),
  UNKNOWN_TABLE: error(90102, "The database has no table or view of that name."),
  UNKNOWN_COLUMN: error(90103, "No table in scope has a column of that name."),
  AMBIGUOUS_COLUMN: error(90104, "Several tables in scope have a column of that name."),
  UNKNOWN_FUNCTION: error(90105, "SQLite has no function of that name."),
  UNKNOWN_COLLATION: error(90106, "SQLite has no collation of that name."),
  WRONG_ARGUMENT_COUNT: error(90107, "An SQL function is called with too few or too many arguments."),
  MULTIPLE_STATEMENTS: error(90108, "A query holds more than one statement."),
  UNSUPPORTED_STATEMENT: error(90109, "A query is not a SELECT, VALUES, INSERT, REPLACE, UPDATE or DELETE."),
  BAD_PLACEHOLDER: error(90110, "A parameter is not written as `:name`, or stands where none can be bound."),
  MISSING_INSERT_COLUMN: error(90111, "An INSERT leaves out a required column that has no default."),
  NULL_INTO_REQUIRED_COLUMN: error(90112, "A statement assigns NULL to a required column."),
  READ_ONLY_TARGET: error(90113, "A statement writes a view or a generated column."),
  COLUMN_COUNT_MISMATCH: error(90114, "Two lists of columns or values that must match differ in length."),
  INVALID_SQL: error(90115, "SQLite refuses the statement, or would fail when it runs."),
  FULL_TEXT_MISUSE: error(90116, "MATCH or a full-text function stands where SQLite cannot run it."),
  ENCRYPTED_COLUMN: error(90117, "SQL compares, sorts, groups or computes on an encrypted column."),
  SQL_TOO_COMPLEX: error(90118, "The SQL is longer or more deeply nested than the stated limits."),
  SQLITE_TOO_OLD: error(90119, "A function or syntax is newer than the oldest SQLite that the app must run on."),
  INVALID_SCHEMA_SQL: error(90120, "SQLite refuses a table, default, check, generated column, index or view."),
  WRONG_TIME_UNIT: error(90121, "A statement assigns a time from SQL to a `Date` column that stores another unit."),
} satisfies Record<string, DiagnosticKind>;
