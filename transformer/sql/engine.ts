import { createRequire } from "node:module";
import type { Database } from "node-sqlite3-wasm";

type Library = typeof import("node-sqlite3-wasm");
export type Row = Readonly<Record<string, unknown>>;

const require = createRequire(import.meta.url);
let library: Library | undefined;

/** The real SQLite of the compiler. It loads on first use, and holds a schema but never a row. */
export class Engine {
  readonly #definitions: string[] = [];
  readonly #unmadeIndices: string[] = [];
  #open: { readonly library: Library; readonly database: Database } | undefined;

  /** Runs a statement that changes the schema. Gives SQLite's reason if it refuses. */
  define(sql: string): string | undefined {
    const refusal = this.#attempt((database) => database.run(sql));
    if (refusal === undefined) this.#definitions.push(sql);
    return refusal;
  }

  /** Like `define`. Making an index takes ten times as long as checking it, and few statements need one to exist. */
  defineIndex(sql: string): string | undefined {
    const refusal = this.#prepare(sql);
    if (refusal === undefined) this.#unmadeIndices.push(sql);
    return refusal;
  }

  /** SQLite's reason for not preparing a statement, if it has one. */
  refusal(sql: string): string | undefined {
    const refusal = this.#prepare(sql);
    const mayNeedIndex = refusal !== undefined && /conflict|indexed/i.test(sql);
    return mayNeedIndex && this.#makeIndices() ? this.#prepare(sql) : refusal;
  }

  /** The rows of `EXPLAIN`, which is followed by `sql`. */
  explain(sql: string): readonly Row[] {
    this.#makeIndices();
    return this.rows(`EXPLAIN ${sql}`);
  }

  /** No rows if SQLite refuses. */
  rows(sql: string, values: string[] = []): readonly Row[] {
    let rows: readonly Row[] = [];
    this.#attempt((database) => (rows = database.all(sql, values)));
    return rows;
  }

  close(): void {
    if (this.#open && this.#open.library === library) this.#open.database.close();
    this.#open = undefined;
  }

  #prepare(sql: string): string | undefined {
    return this.#attempt((database) => database.prepare(sql).finalize());
  }

  /** Whether there were any. */
  #makeIndices(): boolean {
    const indices = this.#unmadeIndices.splice(0);
    for (const sql of indices) this.define(sql);
    return indices.length > 0;
  }

  #attempt(work: (database: Database) => unknown): string | undefined {
    const { database, library: used } = this.#connect();
    try {
      work(database);
      return undefined;
    } catch (error) {
      if (error instanceof used.SQLite3Error) return error.message;
      // A trap leaves the module's memory in an unknown state, so every engine moves to a fresh copy.
      library = undefined;
      delete require.cache[require.resolve("node-sqlite3-wasm")];
      return "it is too complex to prepare";
    }
  }

  #connect(): { readonly library: Library; readonly database: Database } {
    library ??= require("node-sqlite3-wasm") as Library;
    if (this.#open?.library !== library) {
      const database = new library.Database();
      // A faulty foreign key is reported once, where it is declared, and not again by each write.
      database.exec("PRAGMA foreign_keys = OFF; BEGIN");
      for (const sql of this.#definitions) database.run(sql);
      this.#open = { library, database };
    }
    return this.#open;
  }
}
