import { RoomError } from "../error.js";
import { requireCount, type RowCount } from "../values/structures.js";
import type { Collector, Grouping, RowReader } from "./descriptors.js";
import { identityAt, type Identity } from "./identity.js";

/** For `T[]`. */
export const allRows: Collector = {
  firstOnly: false,
  collect: (rows, read, related) => rows.map((row) => read(row, related)),
};

/** For `Set<T>`. Rows that agree in `columns` give one item, also where that is an object such as a `Date`. */
export function distinctRows(columns: readonly number[]): Collector {
  return {
    firstOnly: false,
    collect(rows, read, related) {
      const distinct = new Map(rows.map((row) => [identityAt(row, columns), row]));
      return new Set(Array.from(distinct.values(), (row) => read(row, related)));
    },
  };
}

/** For `[T, T]` and `[T, ...T[]]`. `whenEmpty` is the result for no rows; `readers` are those of each position. */
export function countedRows(
  options: RowCount & { readonly whenEmpty?: null | undefined; readonly readers?: readonly RowReader<unknown>[] },
): Collector {
  return {
    firstOnly: false,
    collect(rows, read, related) {
      if (rows.length === 0 && options.least > 0 && "whenEmpty" in options) return options.whenEmpty;
      return requireCount(rows, options, "the result").map((row, at) => (options.readers?.[at] ?? read)(row, related));
    },
  };
}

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

/** For `Map<K, V>`, `Map<K, V[]>` and `Map<K, Set<V>>`. Keys keep the order of their first rows. */
export function grouped({ readKey, keyColumns, absentWhenNull, many, distinctColumns, count }: Grouping): Collector {
  return {
    firstOnly: false,
    collect(rows, read, related) {
      const result = new Map<unknown, unknown>();
      const keys = new Map<Identity, unknown>();
      const seen = new Set<Identity>();
      for (const row of rows) {
        if (distinctColumns && seen.size === seen.add(identityAt(row, distinctColumns)).size) continue;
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
      if (count) for (const values of result.values()) requireCount(values as unknown[], count, "a key of the map");
      if (distinctColumns) for (const [key, values] of result) result.set(key, new Set(values as unknown[]));
      return result;
    },
  };
}
