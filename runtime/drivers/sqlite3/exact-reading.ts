// The addon rounds integers beyond 2^53. The SQL made here turns those, and only those, into marked text.

import { randomUUID } from "node:crypto";
import type { RawRow } from "../../connection/session.js";
import type { SqlValue } from "../../types.js";
import { mayBeRounded, plainBytes } from "../shared/values.js";
import type { AddonRow } from "./addon.js";

/** New in each process, so that no stored text begins with it. */
const MARK = randomUUID();

/** The value of a column, fit to pass through the addon. */
export const exactly = (column: string): string =>
  `iif(typeof(${column}) = 'integer' AND ${column} NOT BETWEEN -${Number.MAX_SAFE_INTEGER} AND ` +
  `${Number.MAX_SAFE_INTEGER}, '${MARK}' || ${column}, ${column})`;

/** The name of a column that is read by position. */
export const columnAt = (index: number): string => `ts_room_${index}`;

const columnsUpTo = (width: number) => Array.from({ length: width }, (_, index) => columnAt(index));

/** Selects `list` from the rows of another SELECT, whose columns it names by position. */
export function overRows(select: string, width: number, list: string, firstOnly: boolean): string {
  // OFFSET keeps SQLite from merging the two queries, which would evaluate each expression several times.
  const rows = `SELECT * FROM ts_room_rows LIMIT ${firstOnly ? 1 : -1} OFFSET 0`;
  return `WITH ts_room_rows (${columnsUpTo(width)}) AS (${select}) SELECT ${list} FROM (${rows})`;
}

/** The same SELECT, read exactly and by position. */
export function exactSelect(select: string, width: number, firstOnly: boolean): string {
  return overRows(select, width, `${columnsUpTo(width).map((name) => `${exactly(name)} AS ${name}`)}`, firstOnly);
}

/** The rows of an exact statement. */
export function exactRows(rows: readonly AddonRow[], width: number): RawRow[] {
  const columns = columnsUpTo(width);
  return rows.map((row) =>
    columns.map((name) => {
      const value = row[name] as SqlValue;
      if (typeof value === "string") return value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value;
      return typeof value === "object" && value ? plainBytes(value) : value;
    }),
  );
}

/** The rows of an unchanged statement. If they are `doubtful`, a number in them may have been rounded. */
export function plainRows(rows: readonly AddonRow[]): { rows: RawRow[]; doubtful: boolean } {
  let doubtful = false;
  const arrays = rows.map((row) => {
    const values = Object.values(row);
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (typeof value === "number") doubtful ||= mayBeRounded(value);
      else if (typeof value === "object" && value) values[index] = plainBytes(value);
    }
    return values;
  });
  return { rows: arrays, doubtful };
}
