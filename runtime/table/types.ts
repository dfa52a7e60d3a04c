import type { Live } from "../live/types.js";
import type { Fragment } from "../sql.js";
import type { New, NumericId } from "../types.js";
import type { Filter, NullIfOptional } from "./filter-types.js";
import type { EmbeddedPath, Key, Summable, ValueAt } from "./property-types.js";

/** An immutable query over one table. A mistake made while building it fails the call that runs it. */
export interface Selection<T, Result = T> {
  /** Successive calls are ANDed. */
  where(filter: Filter<T>): Selection<T, Result>;
  /** Each call adds a sort term. Rows that tie come in the order of their keys. */
  orderBy(property: keyof T | EmbeddedPath<T>, direction?: "asc" | "desc"): Selection<T, Result>;
  /** Keeps at most this many rows. */
  limit(count: number): Selection<T, Result>;
  /** Skips this many rows. */
  offset(count: number): Selection<T, Result>;
  /** Keeps one of the rows that agree in all selected properties. */
  distinct(): Selection<T, Result>;
  /** Reads just these properties, into plain objects. */
  select<P extends keyof T>(...properties: P[]): Selection<T, Pick<T, P>>;
  /** One row for each combination of these properties among the selected rows. */
  groupBy<P extends keyof T | EmbeddedPath<T>>(...properties: P[]): Groups<T, { [K in P]: ValueAt<T, K> }>;
  /** The selected rows. */
  all(): Promise<Result[]>;
  /** The first row of `all`. */
  first(): Promise<Result | null>;
  /** The last row of `all`. */
  last(): Promise<Result | null>;
  /** The rows of `all`, in bounded memory. */
  stream(): AsyncIterable<Result>;
  /** The rows of `all`, again after each change. */
  live(): Live<Result[]>;
  /** The number of rows in `all`. */
  count(): Promise<number>;
  /** Whether `all` has a row. */
  exists(): Promise<boolean>;
  /** The sum of the stored values, or `null` if there are none. */
  sum(property: Summable<T>): Promise<number | null>;
  /** The mean of the stored values, or `null` if there are none. */
  avg(property: Summable<T>): Promise<number | null>;
  /** The value that sorts first, or `null` if there are none. */
  min<P extends EmbeddedPath<T>>(property: P): Promise<NonNullable<ValueAt<T, P>> | null>;
  /** The value that sorts first, or `null` if there are none. */
  min<P extends keyof T>(property: P): Promise<T[P] | null>;
  /** The value that sorts last, or `null` if there are none. */
  max<P extends EmbeddedPath<T>>(property: P): Promise<NonNullable<ValueAt<T, P>> | null>;
  /** The value that sorts last, or `null` if there are none. */
  max<P extends keyof T>(property: P): Promise<T[P] | null>;
  /** Changes the rows of `all`, limit included, and gives their number. After `where({})` it is `BAD_VALUE`. */
  updateAll(changes: Partial<T> | { [P in keyof T]?: T[P] | NullIfOptional<T[P]> | Fragment }): Promise<number>;
  /** Deletes the rows of `all`, limit included, and gives their number. After `where({})` it is `BAD_VALUE`. */
  deleteAll(): Promise<number>;
}

type With<Row, Name extends string, V> = { [K in keyof Row | Name]: K extends keyof Row ? Row[K] : V };

/** The groups of a selection of `T`. Each aggregate adds a property to `Row`, under the name that it is given. */
export interface Groups<T, Row> {
  /** The number of rows in the group. */
  count<Name extends string>(as: Name): Groups<T, With<Row, Name, number>>;
  /** The sum of a property over the group. */
  sum<Name extends string>(property: Summable<T>, as: Name): Groups<T, With<Row, Name, number | null>>;
  /** The mean of a property over the group. */
  avg<Name extends string>(property: Summable<T>, as: Name): Groups<T, With<Row, Name, number | null>>;
  /** The value in the group that sorts first. */
  min<P extends keyof T | EmbeddedPath<T>, Name extends string>(
    property: P,
    as: Name,
  ): Groups<T, With<Row, Name, ValueAt<T, P>>>;
  /** The value in the group that sorts last. */
  max<P extends keyof T | EmbeddedPath<T>, Name extends string>(
    property: P,
    as: Name,
  ): Groups<T, With<Row, Name, ValueAt<T, P>>>;
  /** Keeps the groups that match. Successive calls are ANDed. */
  having(filter: Filter<Row>): Groups<T, Row>;
  /** Each call adds a sort term. Groups that tie come in the order of the grouped properties. */
  orderBy(property: keyof Row, direction?: "asc" | "desc"): Groups<T, Row>;
  /** Keeps at most this many groups. */
  limit(count: number): Groups<T, Row>;
  /** Skips this many groups. */
  offset(count: number): Groups<T, Row>;
  /** The groups. */
  all(): Promise<Row[]>;
  /** The first row of `all`. */
  first(): Promise<Row | null>;
  /** The rows of `all`, again after each change. */
  live(): Live<Row[]>;
}

/** Gathers items and saves them many to a transaction. */
export interface SaveQueue<Item> {
  /** Settles when the batch holding this item has committed or failed. Inside a transaction, it joins that one. */
  add(item: Item): Promise<void>;
  /** Saves what waits, now. An item that fails rejects its own `add`, not this. */
  flush(): Promise<void>;
}

/** When a `SaveQueue` writes. */
export interface SaveQueueOptions {
  /** As soon as this many items wait. Default 50. */
  flushAt?: number;
  /** At the latest this long after an item was added. Default 100. */
  flushAfterMs?: number;
  /** Of its transactions. Default 0. */
  priority?: number;
}

/** A ready-made DAO for one entity: `abstract readonly notes: Table<Note>` on the database. */
export interface Table<T, Generated extends PropertyKey = NumericId<T>> extends Selection<T> {
  /** By key: its value, or an object for a composite key. */
  find(key: Key<T, Generated>): Promise<T | null>;
  /** Inserts, or updates the row with that key. Resolves to the stored row. */
  save(row: New<T, Generated>): Promise<T>;
  /** Like `save`, for all rows or none. */
  saveAll(rows: readonly New<T, Generated>[]): Promise<T[]>;
  /** Saves the row unless some row matches the filter, in one transaction. Tells whether it did. */
  saveIfAbsent(row: New<T, Generated>, filter: Filter<T>): Promise<boolean>;
  /** Deletes the row with this one's key. Tells whether there was one. */
  delete(row: T): Promise<boolean>;
  /** Defaults: 50 items, 100 ms. */
  saveQueue(options?: SaveQueueOptions): SaveQueue<New<T, Generated>>;
  /** A view of this table that returns one object per key, refreshed by every read. */
  identityScope(): Table<T, Generated>;
}
