import type { RoomError } from "./error.js";

/** An untyped integer is a `number` where that is exact; it is never rounded. */
export type SqlValue = string | number | bigint | Uint8Array | null;

/** An untyped result row, keyed by column name. */
export type Row = Record<string, SqlValue>;

/** `"id"`, if `T` has a numeric property of that name. */
export type NumericId<T> = T extends { id?: number | bigint | null } ? "id" : never;

/** An entity before insertion: its generated key may be left out. */
export type New<T, Generated extends PropertyKey = NumericId<T>> = Omit<T, Generated> &
  Partial<Pick<T, Extract<keyof T, Generated>>>;

/** Stores a type that SQLite does not know. It is never called with `null`. */
export interface TypeConverter<Value, Stored extends NonNullable<SqlValue>> {
  toColumn(value: Value): Stored;
  fromColumn(stored: Stored): Value;
}

/** SQL text with its values kept apart. Kysely's compiled queries have this shape too. */
export interface Sql {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

/** Runs SQL that was not checked at compile time. */
export interface SqlRunner {
  /** Runs a script of any number of statements, or one statement with values. */
  exec(statement: string | Sql): Promise<void>;
  /** Runs one statement and returns its rows. */
  query(statement: string | Sql): Promise<Row[]>;
}

declare global {
  /** Merges with the platform's own, and lets these types compile where neither the DOM's nor Node's are loaded. */
  interface AbortSignal {}
}

/** How a transaction waits for its turn, and how it is known. */
export interface TransactionOptions {
  /** Among waiting transactions the highest goes first, equals in order; one overtaken 100 times goes next. Default 0. */
  priority?: number;
  /** Shown in query events and in errors about waiting. */
  name?: string;
  /** Withdraws it while it waits, rolls it back while it runs. */
  signal?: AbortSignal;
}

/** A hand-written step between two versions. It runs inside a transaction, with foreign keys off. */
export interface Migration {
  readonly from: number;
  readonly to: number;
  migrate(db: SqlRunner): Promise<void>;
}

/** The start or the end of one stage of an upgrade. Nothing is committed until the last stage has ended. */
export interface MigrationProgress {
  /** A step of `autoMigrations` or `autoUpgrade()`, a `migrate` or `after` method, or the checks of the result. */
  readonly kind: "automatic" | "hand-written" | "after" | "checks";
  /** A stage that fails has no end. */
  readonly phase: "start" | "end";
  /** The versions of the step. For the checks, those of the whole upgrade. */
  readonly from: number;
  readonly to: number;
}

/** Hooks into `build()`. */
export interface Callback {
  /** On every connection, before anything else runs on it, migrations included. All but the first are read-only. */
  onConnect?(db: SqlRunner): void | Promise<void>;
  /** After the tables of a new database were made, in the same transaction. */
  onCreate?(db: SqlRunner): void | Promise<void>;
  /** At the start and the end of each stage of an upgrade. It is not awaited, and must not throw. */
  onMigrationProgress?(event: MigrationProgress): void;
  /** After the migrations, in the same transaction. */
  onUpgrade?(db: SqlRunner, from: number, to: number): void | Promise<void>;
  /** After the destructive fallback made the tables anew, in the same transaction. */
  onDestructiveMigration?(db: SqlRunner): void | Promise<void>;
  /** Each time the database has been opened. */
  onOpen?(db: SqlRunner): void | Promise<void>;
}

/** A statement that has run, as `setQueryCallback` and the diagnostics channel `ts-room:query` report it. */
export interface QueryEvent extends Sql {
  /** The time in the driver, without the wait for its turn. */
  readonly durationMs: number;
  /** The name of the transaction that it ran in, if that has one. */
  readonly transaction?: string;
  /** The DAO or `Table` method that ran it, such as `NoteDao.byId`. */
  readonly method?: string;
  /** How many rows it returned, or else changed. Absent after a failure, and where it is not known. */
  readonly rowCount?: number;
  /** Why it failed. */
  readonly error?: RoomError;
}
