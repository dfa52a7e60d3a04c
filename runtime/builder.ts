import type { Driver } from "./connection/driver.js";
import { checkedPath, compiledDatabase, type DatabaseClass, type RoomDatabase } from "./database.js";
import { RoomError } from "./error.js";
import type { AfterMigration } from "./migration/after-migration.js";
import { openDatabase, type OpenOptions } from "./open.js";
import { isBytes } from "./sql-value.js";
import type { Callback, Migration, QueryEvent } from "./types.js";

/** Collects the options of a database. `build()` checks them, and may be called more than once. */
export interface DatabaseBuilder<D> {
  /** The way to SQLite. On Node the default is `sqlite3()`. */
  driver(driver: Driver): this;
  /** Hand-written steps between versions: whole ones, and those that run `after` an automatic one. */
  addMigrations(...migrations: (Migration | AfterMigration)[]): this;
  /** Where no migration leads to this version, makes every change that loses nothing, and refuses the rest. */
  autoUpgrade(): this;
  /** Where no downgrade is declared, opens a file of a higher version as it is, if this code can still use it. */
  allowNewerFile(): this;
  /** For development: where the schema has changed but not its version, makes every change that loses nothing. */
  allowUnversionedChanges(): this;
  /** Leaves `PRAGMA user_version` to another tool, and keeps the version in ts-room's own table. The file remembers it. */
  ignoreUserVersion(): this;
  /** Where no migration leads to this version, drops the declared tables with their rows, and makes them anew. */
  fallbackToDestructiveMigration(options?: { from?: number[]; onDowngradeOnly?: boolean }): this;
  /** Starts from a copy of this database, if there is none yet. */
  createFromFile(path: string): this;
  /** Never changes the file. A write is `READ_ONLY`. */
  readOnly(): this;
  /** How long a call waits on one holder of the lock before `BUSY`. Default 30 s. */
  setBusyTimeout(ms: number): this;
  /** Hooks into creating, upgrading and opening. Several run in the order given. */
  addCallback(callback: Callback): this;
  /** Reports each statement after it has run, with its values. */
  setQueryCallback(listener: (event: QueryEvent) => void): this;
  /** Lets live queries and `onChange` see what other processes and instances commit. */
  enableMultiInstanceInvalidation(): this;
  /** The 32-byte key of `@Encrypted` columns. */
  setFieldKey(key: Uint8Array): this;
  /** Opens, creates or migrates, validates. */
  build(): Promise<D>;
}

/** Timers take no longer delay. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

export function createBuilder<D extends RoomDatabase>(
  database: DatabaseClass<D>,
  path: string,
  defaultDriver: () => Driver,
): DatabaseBuilder<D> {
  let options: Omit<OpenOptions, "driver" | "path"> & { driver?: Driver } = {
    migrations: [],
    callbacks: [],
    autoUpgrade: false,
    readOnly: false,
    multiInstance: false,
    busyTimeout: 30_000,
  };
  const set = (changes: Partial<OpenOptions>) => {
    options = { ...options, ...changes };
    return builder;
  };
  const builder: DatabaseBuilder<D> = {
    driver: (driver) => set({ driver }),
    addMigrations: (...migrations) => set({ migrations: [...options.migrations, ...migrations] }),
    autoUpgrade: () => set({ autoUpgrade: true }),
    allowNewerFile: () => set({ allowNewerFile: true }),
    allowUnversionedChanges: () => set({ allowUnversionedChanges: true }),
    ignoreUserVersion: () => set({ ignoreUserVersion: true }),
    fallbackToDestructiveMigration: (destructiveFallback = {}) => set({ destructiveFallback }),
    createFromFile: (source) => set({ source }),
    readOnly: () => set({ readOnly: true }),
    setBusyTimeout: (busyTimeout) => set({ busyTimeout }),
    addCallback: (callback) => set({ callbacks: [...options.callbacks, callback] }),
    setQueryCallback: (onQuery) => set({ onQuery }),
    enableMultiInstanceInvalidation: () => set({ multiInstance: true }),
    setFieldKey: (key) => set({ fieldKey: isBytes(key) ? new Uint8Array(key) : key }),
    async build() {
      const chosen = options;
      // A static member may open its own class, whose generated code runs right after it.
      const compiled = await Promise.resolve().then(() => compiledDatabase(database));
      check(chosen);
      return (await openDatabase(compiled, {
        ...chosen,
        driver: chosen.driver ?? defaultDriver(),
        path: checkedPath(path) === ":memory:" ? null : path,
        busyTimeout: Math.min(chosen.busyTimeout, LONGEST_TIMEOUT),
      })) as D;
    },
  };
  return builder;
}

/** An option that was set to `undefined` is a mistake too, such as a missing environment variable. */
function check(options: Partial<OpenOptions>): void {
  const { driver, busyTimeout, fieldKey, onQuery, callbacks, source } = options;
  const demand = (holds: boolean, message: string) => {
    if (!holds) throw new RoomError("BAD_VALUE", message);
  };
  demand(!("driver" in options) || typeof driver?.open === "function", "driver() takes a driver, such as sqlite3().");
  demand(typeof busyTimeout === "number" && busyTimeout >= 0, "setBusyTimeout() takes milliseconds, 0 or more.");
  demand(!("onQuery" in options) || typeof onQuery === "function", "setQueryCallback() takes a function.");
  demand(
    callbacks!.every((callback) => typeof callback === "object" && callback !== null),
    "addCallback() takes an object, such as { onCreate(db) {} }.",
  );
  if ("source" in options) checkedPath(source!);
  if ("fieldKey" in options && !(isBytes(fieldKey) && fieldKey.length === 32)) {
    throw new RoomError("BAD_KEY", "setFieldKey() takes a Uint8Array of exactly 32 bytes.");
  }
}
