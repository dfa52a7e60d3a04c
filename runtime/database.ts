/// <reference lib="esnext.disposable" preserve="true" />

import { checkSignal, onAbort } from "./connection/abort.js";
import { asyncHooks } from "./connection/ambient.js";
import { backUp } from "./connection/backup.js";
import type { PoolSession } from "./connection/pool-session.js";
import { runnerOf } from "./connection/runner.js";
import type { Session } from "./connection/session.js";
import { Transaction } from "./connection/transaction.js";
import type { DatabaseDefinition } from "./definition.js";
import { RoomError } from "./error.js";
import { transactionPrototype } from "./transaction-view.js";
import type { Row, Sql, SqlRunner, TransactionOptions } from "./types.js";

/** A class that extends `RoomDatabase`. */
export type DatabaseClass<D> = abstract new (...args: never[]) => D;

/** What stands behind a database, or behind a view of it: a `tx`, or what `withSignal` gives. */
interface Binding {
  readonly session: PoolSession;
  readonly shared: { readonly database: object; readonly definition: DatabaseDefinition; txPrototype?: object };
  /** The DAOs and tables made so far, by position in the definition. */
  readonly members: unknown[];
}

// A symbol rather than a private field, which a `tx` could not have.
const BINDING = Symbol("ts-room");
const bindingOf = (database: object) => (database as { [BINDING]: Binding })[BINDING];

declare const entities: unique symbol;

/** Handed to the constructor this way, so that a subclass's field initialisers can already use its DAOs. */
let underConstruction: { session: PoolSession; definition: DatabaseDefinition } | undefined;

/** The base of a `@Database` class. `Entities` lists its entities and views. Get an instance from `Room`. */
export abstract class RoomDatabase<Entities extends readonly object[] = readonly object[]> implements SqlRunner {
  declare readonly [entities]?: Entities;

  constructor() {
    if (!underConstruction) {
      throw new RoomError("NOT_COMPILED", "A database is not made with `new`. Use Room.databaseBuilder(…).build().");
    }
    const { session, definition } = underConstruction;
    underConstruction = undefined;
    const value: Binding = { session, shared: { database: this, definition }, members: [] };
    Object.defineProperty(this, BINDING, { value, writable: true });
  }

  /** Runs a script of any number of statements, or one statement with values. */
  exec(statement: string | Sql): Promise<void> {
    return runnerOf(sessionOf(this)).exec(statement);
  }

  /** Runs one statement and returns its rows. */
  query(statement: string | Sql): Promise<Row[]> {
    return runnerOf(sessionOf(this)).query(statement);
  }

  /** Commits if `work` resolves, and rolls back if it rejects. Inside another transaction it is a savepoint. */
  withTransaction<R>(work: (tx: this) => Promise<R>, options?: TransactionOptions): Promise<R> {
    return sessionOf(this).transaction((session) => work(viewOf(this, session)), options);
  }

  /** Calls back after each commit that changed one of these tables. Returns the way to stop. */
  onChange(tables: readonly string[], listener: (changed: ReadonlySet<string>) => void): () => void {
    if (!Array.isArray(tables) || tables.some((name) => typeof name !== "string") || typeof listener !== "function") {
      throw new RoomError("BAD_VALUE", "onChange takes an array of table names and a function.");
    }
    const { pool, signal } = bindingOf(this).session;
    pool.checkOpen();
    checkSignal(signal);
    const { stop } = pool.writer.observer!.watch(tables, { changed: listener }, false);
    const stopListening = signal && onAbort(signal, stop);
    return () => (stopListening?.(), stop());
  }

  /** Empties the declared tables, and no others. */
  clearAllTables(): Promise<void> {
    const { session, shared } = bindingOf(this);
    return session.atomically(async (transaction) => {
      const { clearTables } = await import("./connection/clear-tables.js");
      await clearTables(transaction, shared.definition.schema);
    });
  }

  /** A consistent copy of what has been committed, taken while the database stays in use. It replaces the file. */
  async backup(path: string): Promise<void> {
    const { session } = bindingOf(this);
    await session.pool.pending.track(backUp(session.pool, checkedPath(path), session.target()));
  }

  /** Lets accepted work finish, then closes. */
  async close(): Promise<void> {
    const { session } = bindingOf(this);
    if (session.inTransaction) {
      throw new RoomError(
        "BUSY",
        "close() would wait for its own transaction. Call it on `db`, after the transaction.",
      );
    }
    await session.pool.close();
  }

  /** Closes, at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** An object like the database, with its fields and methods, whose DAOs and tables use another session. */
export function viewOf<D extends RoomDatabase>(database: D, session: Session): D {
  const { shared } = bindingOf(database);
  shared.txPrototype ??= transactionPrototype(
    shared.database,
    RoomDatabase.prototype,
    shared.definition.privateMembers,
    join,
  );
  const view = Object.create(shared.txPrototype);
  view[BINDING] = { session, shared, members: [] };
  return view;
}

/** Makes a call on the database itself as if it were made on the view. */
function join(view: object, call: () => unknown): unknown {
  const binding = bindingOf(view);
  const { session, shared } = binding;
  // The session of a batch has no target.
  const target = asyncHooks() && session.target?.();
  if (target instanceof Transaction) return session.pool.ambient.within(target, call);
  // Nothing tells the call's later work from that of others, so it has the view's session only until it first waits.
  const database = shared.database as { [BINDING]: Binding };
  const own = database[BINDING];
  database[BINDING] = binding;
  try {
    return call();
  } finally {
    database[BINDING] = own;
  }
}

/**
 * A view of a database, or of a `tx`, whose calls end in `ABORTED` when the signal fires. The statement in progress
 * is interrupted where the driver can.
 *
 * @example
 * const rows = await withSignal(db, AbortSignal.timeout(500)).reports.yearly();
 */
export function withSignal<D extends RoomDatabase>(database: D, signal: AbortSignal): D {
  const session = sessionOf(database) as PoolSession;
  if (typeof signal?.aborted !== "boolean" || typeof signal.addEventListener !== "function") {
    throw new RoomError("BAD_VALUE", "withSignal() takes a database and an AbortSignal, such as `controller.signal`.");
  }
  return viewOf(database, session.withSignal(signal));
}

export function checkedPath(path: string): string {
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new RoomError("BAD_VALUE", "The path of a database must be a string that is not empty and holds no NUL.");
}

/** The session behind a database or a `tx`. */
export function sessionOf(database: RoomDatabase): Session {
  const binding = database && bindingOf(database);
  if (!binding) throw new RoomError("BAD_VALUE", "Expected a database that Room has built, or a `tx` of one.");
  return binding.session;
}

export interface Compiled {
  readonly implementation: DatabaseClass<RoomDatabase>;
  readonly definition: DatabaseDefinition;
}

const compiled = new WeakMap<object, Compiled>();

/** Called by generated code. From then on the builders accept either class. */
export function defineDatabase(
  declared: DatabaseClass<RoomDatabase>,
  implementation: DatabaseClass<RoomDatabase>,
  definition: DatabaseDefinition,
): void {
  Object.entries(definition.members).forEach(([name, make], position) => {
    Object.defineProperty(implementation.prototype, name, {
      configurable: true,
      get(this: object) {
        const { members, session } = bindingOf(this);
        return (members[position] ??= make(session, this));
      },
    });
  });
  compiled.set(declared, { implementation, definition }).set(implementation, { implementation, definition });
}

/** What generated code has said about the class. Without that, `NOT_COMPILED`. */
export function compiledDatabase(database: DatabaseClass<RoomDatabase>): Compiled {
  if (typeof database !== "function") {
    throw new RoomError("BAD_VALUE", "Expected a @Database class. If it is undefined, look for a cycle of imports.");
  }
  const found = compiled.get(database);
  if (found?.definition.format === 1) return found;
  const { name } = database;
  throw new RoomError(
    "NOT_COMPILED",
    found
      ? `${name} was compiled by another version of ts-room. Build it again.`
      : `${name} was not compiled by ts-room. If the build reported errors, fix those first. Else check that it has a /** @Database({ version: 1 }) */ comment, then either
- add "plugins": [{ "transform": "ts-room/transformer", "transformProgram": true }] to "compilerOptions" in tsconfig.json, and build with \`npx tspc\` (from ts-patch) instead of tsc;
- run \`npx ts-room generate\`, and pass ${name}_Impl to the builder; or
- add ts-room/unplugin to your bundler.`,
  );
}

/** Makes the instance for an open session. */
export function instantiate({ implementation, definition }: Compiled, session: PoolSession): RoomDatabase {
  underConstruction = { session, definition };
  try {
    return new (implementation as new () => RoomDatabase)();
  } finally {
    underConstruction = undefined;
  }
}
