import type { SqlValue } from "../types.js";

/** SQL text and the values that it binds. */
export interface BoundSql {
  readonly sql: string;
  readonly parameters: readonly SqlValue[];
}

/** The values of `IN (:ids, :x, 0)`, and the SQL of its literals. */
export interface MixedList {
  readonly values: readonly SqlValue[];
  readonly literals: readonly string[];
}

/** Longer lists travel as one JSON text. */
export const LONGEST_PLAIN_LIST = 64;

/**
 * The content of `IN (…)`, without the parentheses, for a list of any length. It compares as a list of literals would:
 * exactly, under the column's affinity and collation, and through its index. (But for this: against a REAL column,
 * SQLite rounds the bigints of a long list.)
 *
 * A short list gets placeholders, padded with its last value to a power of two so that few distinct statements reach
 * the cache. A longer one, or one that exceeds `room`, binds a single value. An empty one binds none.
 *
 * @param firstNumber The number of the first placeholder, as in `?3`; the others follow without gaps. Leave it
 * `undefined` for plain `?`.
 * @param room How many more values the statement can bind. At least 1.
 */
export function expandList(
  list: readonly SqlValue[] | MixedList,
  firstNumber: number | undefined,
  room: number,
): BoundSql {
  const { values, literals } = "literals" in list ? list : { values: list, literals: [] };
  const placeholder = (offset: number) => (firstNumber === undefined ? "?" : `?${firstNumber + offset}`);
  let size = Math.min(values.length, 1);
  while (size < values.length) size *= 2;
  if (size > Math.min(room, LONGEST_PLAIN_LIST)) {
    const { sql, parameters } = packList(values, placeholder(0));
    return { sql: literals.length > 0 ? `${sql} UNION ALL VALUES (${literals.join("), (")})` : sql, parameters };
  }

  const parameters = [...values];
  while (parameters.length < size) parameters.push(values.at(-1)!);
  return {
    sql: parameters
      .map((_, offset) => placeholder(offset))
      .concat(literals)
      .join(", "),
    parameters,
  };
}

/** Scales a mantissa by up to 2^62 at a time, since libSQL has no `pow`. */
const FLOATS =
  " WHEN 'array' THEN (WITH f (m, e) AS (SELECT (value ->> 0) * 1.0, value ->> 1 UNION ALL " +
  "SELECT m * (1 << min(max(e, 0), 62)) / (1 << min(max(-e, 0), 62)), e - min(max(e, -62), 62) FROM f WHERE e) " +
  "SELECT +m FROM f WHERE NOT e)";

function packList(values: readonly SqlValue[], placeholder: string): BoundSql {
  // A branch is written only when needed, since not every build of SQLite has its function.
  let floats = "";
  let blobs = "";
  const items = values.map((value) => {
    // Binding replaces half of a surrogate pair in the same way.
    if (typeof value === "string") return JSON.stringify(value.replace(/\p{Cs}/gu, "\ufffd"));
    if (value === null || typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
    if (typeof value === "number") {
      floats = FLOATS;
      return `[${mantissaAndExponent(value)}]`;
    }
    blobs = " WHEN 'object' THEN unhex(value ->> 'x')";
    return `{"x":"${Array.from(value, (byte) => byte.toString(16).padStart(2, "0")).join("")}"}`;
  });
  // An expression has no affinity, so the column's own applies. A bare `value` would prevent that.
  const item = floats || blobs ? `CASE type${floats}${blobs} ELSE value END` : "+value";
  return { sql: `SELECT ${item} FROM json_each(${placeholder})`, parameters: [`[${items}]`] };
}

/** SQLite does not promise to parse decimal digits to the nearest float. Powers of two are exact. */
function mantissaAndExponent(value: number): [number, number] {
  if (!Number.isFinite(value)) return [Math.sign(value), 1024];
  let exponent = 0;
  for (; !Number.isInteger(value); exponent--) value *= 2;
  for (; !Number.isSafeInteger(value); exponent++) value /= 2;
  return [value, exponent];
}
