// The addon spends most of a large read on making objects, cell by cell and on the main thread. One JSON text, built
// on the thread pool, is faster.

import type { RawRow } from "../../connection/driver.js";
import { mayBeRounded } from "../shared/values.js";
import { columnAt, overRows } from "../shared/exact-reading.js";

const FEWEST_ROWS = 200;
const MOST_COLUMNS = 100;
const LONGEST_TEXT = 300;
/** Well below the longest string that V8 can make. */
const MOST_BYTES = 200_000_000;

/** Whether a statement that gave these rows is likely to gain from packing next time. */
export function isWorthPacking(rows: readonly RawRow[]): boolean {
  const isSmall = (value: unknown) =>
    typeof value === "string" ? value.length <= LONGEST_TEXT : !ArrayBuffer.isView(value);
  return (
    rows.length >= FEWEST_ROWS &&
    rows[0]!.length <= MOST_COLUMNS &&
    rows.slice(0, 20).every((row) => row.every(isSmall))
  );
}

// SQLite's own JSON has too few digits for a float, and would splice in text that came from a JSON function.
// What JSON cannot hold, a blob or an infinity, makes the whole text invalid.
const cell = (column: string) =>
  `CASE typeof(${column}) WHEN 'integer' THEN ${column} WHEN 'text' THEN json_quote(${column} || '') ` +
  `WHEN 'real' THEN iif(${column} = 0 AND atan2(${column}, -1) < 0, '-0', printf('%!.20g', ${column})) ` +
  `WHEN 'null' THEN 'null' ELSE '!' END`;

/** The same SELECT, with all its rows in the one value `packed`. */
export function packedSelect(select: string, width: number): string {
  const rows = `group_concat(concat_ws(',', ${Array.from({ length: width }, (_, index) => cell(columnAt(index)))}), '],[')`;
  return overRows(select, width, `iif(octet_length(${rows}) > ${MOST_BYTES}, '!', ${rows}) AS packed`, false);
}

/** The rows, unless one of their values did not survive. */
export function unpack(packed: string | null): RawRow[] | undefined {
  if (packed === null) return [];
  let rows: RawRow[];
  try {
    rows = JSON.parse(`[[${packed}]]`);
  } catch {
    return undefined;
  }
  return rows.some((row) => row.some((value) => typeof value === "number" && mayBeRounded(value))) ? undefined : rows;
}
