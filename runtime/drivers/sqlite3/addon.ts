import type Sqlite3 from "sqlite3";
import type { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { NATIVE_BUSY_MS } from "../shared/file-engine.js";
import { loadPackage } from "../shared/load-package.js";
import { sqliteError } from "../shared/sqlite-error.js";
import { StatementCache } from "../shared/statement-cache.js";
import { Interrupter } from "./interrupter.js";
import { exceedLimit, LengthLimit } from "./length-limit.js";

/** A row as the addon gives it: integers rounded, names merged and reordered. */
export type AddonRow = Record<string, SqlValue>;

function translate(error: Error): RoomError {
  return sqliteError((error as { errno?: number }).errno ?? 1, error.message.replace(/^SQLITE_\w+: /, ""), error);
}

/** Turns a call with an error-first callback into a promise. */
const call = (start: (done: (error: Error | null) => void) => void) =>
  new Promise<void>((resolve, reject) => start((error) => (error ? reject(translate(error)) : resolve())));

/** The `sqlite3` package with promises and a statement cache, and with all its faults. */
export class Addon {
  readonly interrupter: Interrupter;
  readonly #database: Sqlite3.Database;
  readonly #lengthLimit: LengthLimit;
  readonly #cache = new StatementCache<Sqlite3.Statement>((statement) => statement.finalize());

  private constructor(database: Sqlite3.Database) {
    this.#database = database;
    this.interrupter = new Interrupter(database);
    this.#lengthLimit = new LengthLimit(database);
  }

  static async open(file: string, readOnly: boolean): Promise<Addon> {
    const sqlite3 = await loadPackage<typeof Sqlite3>("sqlite3");
    const mode = readOnly ? sqlite3.OPEN_READONLY : sqlite3.OPEN_READWRITE | sqlite3.OPEN_CREATE;
    let database!: Sqlite3.Database;
    await call(
      (done) => (database = new sqlite3.Database(file, mode | sqlite3.OPEN_URI | sqlite3.OPEN_FULLMUTEX, done)),
    );
    database.configure("busyTimeout", NATIVE_BUSY_MS);
    return new Addon(database);
  }

  /** Runs a statement to its end. One that `checksTexts` never returns a text that is too long for a string. */
  all(sql: string, values: readonly unknown[], { checksTexts } = { checksTexts: false }): Promise<AddonRow[]> {
    this.#lengthLimit.enforce(!checksTexts && !exceedLimit(values));
    return this.#use(sql, (statement, resolve, fail) => {
      this.interrupter.statementStarted();
      statement.all<AddonRow>(values, (error, rows) => {
        this.interrupter.statementEnded();
        if (error) fail(error);
        else resolve(rows);
      });
    });
  }

  /** Like `all`, for a statement that is not to be kept. */
  async allOnce(sql: string, values: readonly unknown[] = []): Promise<AddonRow[]> {
    const statement = await this.#prepare(sql);
    // VACUUM returns nothing, and copies rows of any length.
    this.#lengthLimit.enforce(!/^vacuum\b/i.test(sql));
    this.interrupter.statementStarted();
    return new Promise((resolve, reject) =>
      statement.all<AddonRow>(values, (error, rows) => {
        this.interrupter.statementEnded();
        statement.finalize(() => (error ? reject(translate(error)) : resolve(rows)));
      }),
    );
  }

  /** Takes one step, so the statement must return no rows. */
  run(sql: string, values: readonly unknown[]): Promise<{ changes: number; lastInsertRowId: number }> {
    const { interrupter } = this;
    this.#lengthLimit.enforce(false);
    return this.#use(sql, (statement, resolve, fail) => {
      interrupter.statementStarted();
      statement.run(values, function (error) {
        interrupter.statementEnded();
        if (error) fail(error);
        else resolve({ changes: this.changes, lastInsertRowId: this.lastID });
      });
    });
  }

  /** Begins or ends a transaction with one statement, which is kept. It is never interrupted. */
  control(sql: string): Promise<void> {
    return this.#use(sql, (statement, resolve, fail) => statement.run((error) => (error ? fail(error) : resolve())));
  }

  exec(sql: string): Promise<void> {
    this.#lengthLimit.enforce(false);
    this.interrupter.statementStarted();
    return call((done) => this.#database.exec(sql, done)).finally(() => this.interrupter.statementEnded());
  }

  close(): Promise<void> {
    this.#cache.clear();
    return call((done) => this.#database.close(done));
  }

  async #prepare(sql: string): Promise<Sqlite3.Statement> {
    let statement!: Sqlite3.Statement;
    await call((done) => (statement = this.#database.prepare(sql, done)));
    return statement;
  }

  #use<T>(
    sql: string,
    start: (statement: Sqlite3.Statement, resolve: (result: T) => void, fail: (error: Error) => void) => void,
  ): Promise<T> {
    // A statement that met a lock stays active until it is reset, and would keep later ones from committing.
    const use = (statement: Sqlite3.Statement) =>
      new Promise<T>((resolve, reject) =>
        start(statement, resolve, (error) => statement.reset(() => reject(translate(error)))),
      );
    const cached = this.#cache.get(sql);
    return cached ? use(cached) : this.#prepare(sql).then((statement) => use(this.#cache.add(sql, statement)));
  }
}
