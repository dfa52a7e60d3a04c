import type { RawRow } from "../../connection/driver.js";
import { columnsUpTo, exactValue } from "../shared/exact-reading.js";
import { mayBeRounded, plainBytes } from "../shared/values.js";
import type { AddonRow } from "./addon.js";

/** The rows of an exact statement. */
export function exactRows(rows: readonly AddonRow[], width: number): RawRow[] {
  const columns = columnsUpTo(width);
  return rows.map((row) =>
    columns.map((name) => {
      const value = row[name]!;
      if (typeof value === "string") return exactValue(value);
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
