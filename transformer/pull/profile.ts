import { probe, read, type Steps } from "../../runtime/catalogue/steps.js";
import type { ColumnSchema } from "../../runtime/schema/schema.js";
import { quote } from "../../runtime/sql-text/identifier.js";

/** What a stored value looks like. Each value is of exactly one kind. */
export type Kind =
  | "null"
  | "zero"
  | "one"
  | "earlySeconds"
  | "seconds"
  | "milliseconds"
  | "integer"
  | "longInteger"
  | "bigint"
  | "real"
  | "date"
  | "json"
  | "text"
  | "blob";

export type Profile = ReadonlySet<Kind>;

const digits = (pattern: string): string => pattern.replaceAll("9", "[0-9]");

/**
 * Seconds and milliseconds are told by falling between the years 1973 and 2286. Early seconds, before 2001, may be Core
 * Data's. A long integer, as milliseconds, would lie beyond the year 9999.
 */
const kindOf = (value: string): string => `CASE typeof(${value})
  WHEN 'integer' THEN CASE
    WHEN ${value} = 0 THEN 'zero'
    WHEN ${value} = 1 THEN 'one'
    WHEN ${value} BETWEEN 1e8 AND 1e9 THEN 'earlySeconds'
    WHEN ${value} BETWEEN 1e9 AND 1e10 THEN 'seconds'
    WHEN ${value} BETWEEN 1e11 AND 1e13 THEN 'milliseconds'
    WHEN ${value} BETWEEN -2.6e14 AND 2.6e14 THEN 'integer'
    WHEN ${value} BETWEEN -${Number.MAX_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER} THEN 'longInteger'
    ELSE 'bigint' END
  WHEN 'text' THEN CASE
    WHEN substr(${value}, 1, 1) IN ('{', '[') AND json_valid(${value}) THEN 'json'
    WHEN ${value} NOT GLOB '${digits("9999-99-99*")}' OR date(substr(${value}, 1, 10), '+0 days') IS NOT substr(${value}, 1, 10)
      OR julianday(${value}) IS NULL THEN 'text'
    ELSE 'date' END
  ELSE typeof(${value}) END`;

/** Looks at every value of these columns, in one pass. */
export function* profileColumns(table: string, columns: readonly string[]): Steps<Profile[]> {
  const kinds = columns.map(
    (name, at) => `group_concat(DISTINCT ${kindOf(`(+t.${quote(name)} COLLATE BINARY)`)}) AS c${at}`,
  );
  const [row] = yield* read<Record<string, string | null>>(
    `SELECT ${kinds.join(", ")} FROM ${quote(table)} t NOT INDEXED`,
  );
  return columns.map((_, at) => new Set(row![`c${at}`]?.split(",") as Kind[] | undefined));
}

/** Like `profileColumns`, but a column that is computed by a function of another tool's counts as empty. */
export function* profileReadable(table: string, columns: readonly ColumnSchema[]): Steps<Profile[]> {
  const readable: string[] = [];
  for (const { name, generated } of columns) {
    if (!generated || !(yield* probe(`SELECT t.${quote(name)} FROM ${quote(table)} t LIMIT 0`))) readable.push(name);
  }
  const profiles = yield* profileColumns(table, readable);
  return columns.map(({ name }) => profiles[readable.indexOf(name)] ?? new Set());
}
