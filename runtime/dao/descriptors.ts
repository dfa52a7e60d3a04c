// What the compiler knows about a method, as generated code hands it to the runtime. A descriptor brings along the
// code for what only some methods need, so that a bundle holds none that its program does not use.

import type { expandList, MixedList } from "../connection/list.js";
import type { Awaitable, RawRow, Session } from "../connection/session.js";
import type { RoomError } from "../error.js";
import type { SqlValue } from "../types.js";
import type { RowCount } from "../values/structures.js";
import type { Collation } from "./identity.js";
import type { Loaded } from "./load.js";

/** The loaded rows of one `@Relation`. Each call maps them anew, so that parents share no objects. */
export interface Related {
  /** The mapped rows for the value of a parent's column; none for NULL. */
  of(parentValue: SqlValue | undefined): unknown[];
}

/** `related` has one entry for each of the shape's `relations`. */
export type RowReader<T> = (row: RawRow, related: readonly Related[]) => T;

/** How rows become values. */
export interface RowShape<T = unknown> {
  readonly read: RowReader<T>;
  /** The positions of the columns to decrypt before `read` sees them. */
  readonly encrypted?: readonly number[];
  readonly relations?: readonly Relation[];
}

export interface RelationDescriptor extends RowShape {
  /** The position, in the parent's row, of the value to look for. */
  readonly parentColumn: number;
  /** The text before and after the content of `IN (…)`. It has no placeholders. */
  readonly sql: readonly [string, string];
  /** The position, in this relation's rows, of the value that was looked for. */
  readonly keyColumn: number;
  /** The collation under which the two were compared, unless it is BINARY. */
  readonly collate?: Collation;
}

/** Made by `relation`. */
export interface Relation extends RelationDescriptor {
  /** The rows that belong to any of these parents. */
  fetch(session: Session, parents: readonly RawRow[]): Awaitable<RawRow[]>;
  group(loaded: Loaded): Related;
}

/** Turns all rows of a query into the method's result. */
export interface Collector {
  readonly firstOnly: boolean;
  collect(rows: readonly RawRow[], read: RowReader<unknown>, related: readonly Related[]): unknown;
}

/** For a `Map` result, whose values the query's own `read` gives. */
export interface Grouping {
  readonly readKey: RowReader<unknown>;
  /** Rows that agree in these columns have the same key. */
  readonly keyColumns: readonly number[];
  /** If given, a row in which all of these are NULL has no value: its outer join found nothing. */
  readonly absentWhenNull?: readonly number[];
  /** `Map<K, V[]>`, rather than `Map<K, V>`, in which the first value wins and a key without one is left out. */
  readonly many: boolean;
  /** For `Map<K, Set<V>>`. Rows that agree in these columns have the same key and value. */
  readonly distinctColumns?: readonly number[];
  /** For a tuple of values. */
  readonly count?: RowCount;
}

/** The content of `IN (…)`, or the SQL of a sort term that the compiler has checked. */
export type Hole = readonly SqlValue[] | MixedList | string;

/**
 * Finds the foreign key or check behind an error, of which SQLite names no table. `firstStatement` stands in where the
 * commit failed, as it does for a deferred key.
 */
export type ConstraintLocator = (
  error: RoomError,
  firstStatement?: string,
) => Pick<RoomError, "table" | "columns"> | undefined;

/** What errors need to know of a method. */
export interface Method {
  /** Such as `NoteDao.byIds`. */
  readonly method: string;
  /** Given if the method may write, and the schema has a foreign key or a check. */
  readonly locateConstraint?: ConstraintLocator | undefined;
}

/** The SQL of a `@Query` and the way from the method's arguments to its values. */
export interface Statement extends Method {
  /** The whole text, or the pieces around its holes. Pieces number their placeholders, from `?1` without gaps. */
  readonly sql: string | readonly string[];
  readonly bind?: (...args: never[]) => SqlValue[];
  readonly holes?: (...args: never[]) => Hole[];
  /** `expandList`, if a hole is a list. */
  readonly expand?: typeof expandList;
  /** The positions, in the result of `bind`, of the values to encrypt. */
  readonly encryptedParameters?: readonly number[];
}

/** A `@Query` that returns rows. */
export interface Query extends Statement, RowShape {
  /** Absent for streams and pages. */
  readonly collector?: Collector;
  /** It has a RETURNING clause. */
  readonly writes?: boolean;
  /** All that it and its relations read. Given for `Live` and `PagingSource`. */
  readonly tables?: readonly string[];
}

/** A `@RawQuery`. Its shape reads rows that have been rearranged, by name, into the order of `columns`. */
export interface RawQuery extends Method, RowShape {
  /** An optional column that the result lacks reads as NULL. Absent when the row is read as it comes. */
  readonly columns?: readonly { readonly name: string; readonly optional?: boolean }[];
  /** The result is `Row`: `read` is handed a row that holds the keyed row as its only value. */
  readonly untyped?: boolean;
  readonly collector?: Collector;
  readonly tables?: readonly string[];
}

export interface EntityColumn {
  readonly name: string;
  readonly nullable?: boolean;
  readonly hasDefault?: boolean;
  readonly encrypted?: boolean;
}

/** A table that can be written. */
export interface Entity {
  readonly table: string;
  /** Empty when it has none. The key of a full-text table is `rowid`. */
  readonly key: readonly string[];
  /**
   * `generated`: the key is the rowid and AUTOINCREMENT; absent, NULL and 0 ask for a new one. `key`: the key is the
   * rowid. `hidden`: the rowid is no declared column. `none`: WITHOUT ROWID. `virtual`: a full-text table, which has
   * neither ON CONFLICT nor a reliable RETURNING.
   */
  readonly rowId: "generated" | "key" | "hidden" | "none" | "virtual";
  /** What an insert gives the columns that a row leaves out, in place of the table's own defaults. */
  readonly defaults?: readonly { readonly name: string; readonly sql: string }[];
}

/** The way from a whole or partial entity, or from the root of a graph, to the values of its columns. */
export interface Binder {
  readonly entity: Entity;
  readonly columns: readonly EntityColumn[];
  /**
   * One value for each of `columns`, in a new array; `undefined` where the property is absent. An insert then takes
   * the default. An update writes NULL. An upsert that meets a row writes NULL, or keeps a column that cannot be NULL.
   */
  readonly bind: (item: never) => (SqlValue | undefined)[];
  readonly links?: readonly Link[];
}

/**
 * A `@Relation` that is saved with its parent.
 * - `owned`: the parent goes first, and its `parentColumn` is put into each item's `entityColumn`.
 * - `referenced`: the item goes first, and its `entityColumn` is put into the parent's `parentColumn`.
 * - `junction`: both are saved, then a row that joins them, unless there is one.
 *
 * The binder that receives a value lists that column.
 */
export interface Link {
  readonly kind: "owned" | "referenced" | "junction";
  readonly items: (parent: never) => readonly unknown[];
  readonly binder: Binder;
  readonly parentColumn: string;
  readonly entityColumn: string;
  readonly junction?: {
    readonly table: string;
    readonly parentColumn: string;
    readonly entityColumn: string;
    /** Those of the two keys, unless both are BINARY. */
    readonly collations?: readonly (Collation | "BINARY")[];
  };
}

export type ConflictStrategy = "ABORT" | "IGNORE" | "REPLACE" | "FAIL" | "ROLLBACK";

/** What an insert or upsert gives back for each item: its key, or the stored entity. */
export interface Returning extends RowShape {
  /** The columns that `read` sees. `rowid` may be one. */
  readonly columns: readonly string[];
  /** The result for a row that IGNORE skipped. */
  readonly ignored?: -1 | bigint | null | false;
}

/** An `@Insert`, `@Upsert`, `@Update` or `@Delete`. */
export interface Write extends Method {
  readonly kind: "insert" | "upsert" | "update" | "delete";
  readonly binder: Binder;
  readonly onConflict?: ConflictStrategy;
  readonly returning?: Returning;
  /** An update or delete that resolves to the number of changed rows, of the root's table. */
  readonly counts?: boolean;
  /** It resolves to whether any row changed. */
  readonly anyChanged?: boolean;
}

/** One column of a `Table<T>`. */
export interface TableProperty {
  /** Its property; a longer path leads into `@Embedded` objects. */
  readonly path: readonly string[];
  readonly column: string;
  /** Checks and encodes a value that is neither `null` nor `undefined`. */
  readonly write: (value: never) => SqlValue;
  /** Checks and decodes a stored value. NULL gives `null` or `undefined`, or fails, as the property's type says. */
  readonly read: (stored: SqlValue) => unknown;
  readonly nullable?: boolean;
  readonly encrypted?: boolean;
  readonly generated?: boolean;
  /** The entity's property is left out, rather than set to `undefined`. */
  readonly exactOptional?: boolean;
  /** It belongs to a class with `@RestoreFields`, whose setters must not see a stored value. */
  readonly restored?: boolean;
}

/** A `Table<T>` member of a database. Its shape reads the columns of `properties`, in that order. */
export interface TableDefinition extends RowShape {
  /** Such as `AppDatabase.notes`. */
  readonly name: string;
  readonly locateConstraint?: ConstraintLocator;
  readonly binder: Binder;
  readonly properties: readonly TableProperty[];
}
