import type { Database } from "node-sqlite3-wasm";
import { isCurrent, library, reasonFor, type Library } from "./library.js";

export type Row = Readonly<Record<string, unknown>>;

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
    if (this.#open && isCurrent(this.#open.library)) this.#open.database.close();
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
      return reasonFor(error, used);
    }
  }

  #connect(): { readonly library: Library; readonly database: Database } {
    const current = library();
    if (this.#open?.library !== current) {
      const database = new current.Database();
      // A faulty foreign key is reported once, where it is declared, and not again by each write.
      database.exec("PRAGMA foreign_keys = OFF; BEGIN");
      for (const sql of this.#definitions) database.run(sql);
      this.#open = { library: current, database };
    }
    return this.#open;
  }
}
