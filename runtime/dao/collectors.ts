import { RoomError } from "../error.js";
import type { Collector, Grouping } from "./descriptors.js";
import { identityAt, type Identity } from "./identity.js";

/** For `T[]`. */
export const allRows: Collector = {
  firstOnly: false,
  collect: (rows, read, related) => rows.map((row) => read(row, related)),
};

/** For `T | null`. */
export const firstOrNull: Collector = {
  firstOnly: true,
  collect: (rows, read, related) => (rows[0] ? read(rows[0], related) : null),
};

/** For `T | undefined`. */
export const firstOrUndefined: Collector = {
  firstOnly: true,
  collect: (rows, read, related) => (rows[0] ? read(rows[0], related) : undefined),
};

/** For `T`. */
export const exactlyOne: Collector = {
  firstOnly: true,
  collect(rows, read, related) {
    if (rows[0]) return read(rows[0], related);
    throw new RoomError("EMPTY_RESULT", 'The query found no row. If that can happen, add "| null" to its result type.');
  },
};

/** For an INSERT with `RETURNING rowid`: the last row's, or -1 if it wrote none. */
export const insertedRowId: Collector = {
  firstOnly: false,
  collect: (rows, read, related) => read(rows.at(-1) ?? [-1], related),
};

/** For `Map<K, V>` and `Map<K, V[]>`. Keys keep the order of their first rows. */
export function grouped({ readKey, keyColumns, absentWhenNull, many }: Grouping): Collector {
  return {
    firstOnly: false,
    collect(rows, read, related) {
      const result = new Map<unknown, unknown>();
      const keys = new Map<Identity, unknown>();
      for (const row of rows) {
        const identity = identityAt(row, keyColumns);
        if (!keys.has(identity)) keys.set(identity, readKey(row, related));
        // Different stored values may read as one key, so the result itself tells which keys are new.
        const key = keys.get(identity);
        const present = !absentWhenNull?.every((column) => row[column] === null);
        if (many) {
          let values = result.get(key) as unknown[] | undefined;
          if (!values) result.set(key, (values = []));
          if (present) values.push(read(row, related));
        } else if (present && !result.has(key)) result.set(key, read(row, related));
      }
      return result;
    },
  };
}
