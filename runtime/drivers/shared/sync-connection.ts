import type { DriverConnection, DriverCursor, NamedRows, RawRow, RunResult } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { NATIVE_LIMITS } from "./file-engine.js";
import { checkValueCount, placeholdersOf, replacePlaceholders } from "./placeholders.js";
import { StatementCache } from "./statement-cache.js";
import { checkTextSize } from "./text-size.js";
import { toBigInt } from "./to-bigint.js";
import { beginSql, commitSql, rollbackSql } from "./transaction-sql.js";
import { fetch, narrowed, run, settle, type SyncStatement } from "./sync-statement.js";
import { mayBeRounded } from "./values.js";

/** Where better-sqlite3, node:sqlite and libSQL differ. */
export interface SyncEngine<S extends SyncStatement> {
  prepare(sql: string): S;
  /** It takes values by their number, as SQLite itself does. */
  readonly bindsByNumber?: boolean;
  returnsRows(statement: S): boolean;
  /** Makes it read every integer as a bigint. */
  readBigInts(statement: S): void;
  /** Whether reading failed on an integer that a number cannot hold. */
  isOutOfRange?(error: unknown): boolean;
  /** A text or blob as the engine needs it. */
  adapt?(value: string | Uint8Array): unknown;
  exec(sql: string): void;
  inTransaction(): boolean;
  close(): void;
  translate(error: unknown): RoomError;
}

interface Prepared<S> {
  readonly statement: S;
  readonly returnsRows: boolean;
  readonly count: number;
  /** Unless the values are bound as they come: the positions of those for `?`, and of those bound by name. */
  readonly order: { readonly plain: readonly number[]; readonly named: readonly number[] } | undefined;
  /** It reads bigints. That is slower, so a statement starts without. */
  exact: boolean;
}

/** A connection on an engine that answers at once. */
export class SyncConnection<S extends SyncStatement> implements DriverConnection {
  readonly limits = NATIVE_LIMITS;
  readonly #engine: SyncEngine<S>;
  readonly #cache = new StatementCache<Prepared<S>>();
  readonly #cursors = new Set<DriverCursor>();

  constructor(engine: SyncEngine<S>) {
    this.#engine = engine;
  }

  read(sql: string, parameters: readonly SqlValue[], firstOnly: boolean): RawRow[] {
    try {
      const prepared = this.#cache.get(sql) ?? this.#prepare(sql);
      const values = this.#bind(prepared, parameters);
      if (!prepared.exact) {
        try {
          const rows = fetch(prepared.statement, values, firstOnly);
          if (settle(rows)) return rows;
        } catch (error) {
          if (!this.#engine.isOutOfRange?.(error)) throw error;
        }
      }
      return this.#fetchExactly(prepared, values, firstOnly);
    } catch (error) {
      throw this.#translate(error);
    }
  }

  write(sql: string, parameters: readonly SqlValue[]): RunResult {
    try {
      const prepared = this.#cache.get(sql) ?? this.#prepare(sql);
      const values = this.#bind(prepared, parameters);
      if (prepared.returnsRows) this.#fetchExactly(prepared, values, false);
      else {
        const result = run(prepared.statement, values);
        const lastInsertRowId = Number(result.lastInsertRowid);
        if (!mayBeRounded(lastInsertRowId)) return { changes: Number(result.changes), lastInsertRowId };
      }
    } catch (error) {
      throw this.#translate(error);
    }
    const [changes, lastInsertRowId] = this.read("SELECT changes(), last_insert_rowid()", [], true)[0]!;
    return { changes, lastInsertRowId } as RunResult;
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): RawRow[] {
    return this.#runAny(sql, parameters, (_, rows) => rows);
  }

  query(sql: string, parameters: readonly SqlValue[]): NamedRows {
    return this.#runAny(sql, parameters, (statement, rows) => ({
      columns: rows.length > 0 ? statement.columns().map((column) => column.name) : [],
      rows,
    }));
  }

  exec(sql: string): void {
    try {
      this.#engine.exec(sql);
    } catch (error) {
      throw this.#translate(error);
    }
  }

  begin(depth: number, writes: boolean): void {
    this.#control(beginSql(depth, writes));
  }

  commit(depth: number): void {
    this.#control(commitSql(depth));
  }

  rollback(depth: number): void {
    this.exec(rollbackSql(depth));
  }

  inTransaction(): boolean {
    return this.#engine.inTransaction();
  }

  setForeignKeys(enforced: boolean): void {
    this.exec(`PRAGMA foreign_keys = ${enforced}`);
  }

  openCursor(sql: string, parameters: readonly SqlValue[]): DriverCursor {
    const start = () => {
      const prepared = this.#prepare(sql, false);
      this.#engine.readBigInts(prepared.statement);
      return { prepared, iterator: prepared.statement.iterate(...this.#bind(prepared, parameters)) };
    };
    // The statement is kept beside its iterator, which in node:sqlite does not keep it from being collected.
    let running: ReturnType<typeof start> | undefined;
    const cursor: DriverCursor = {
      next: (count) => {
        const rows: SqlValue[][] = [];
        try {
          const { iterator } = (running ??= start());
          for (let step; rows.length < count && !(step = iterator.next()).done;) rows.push(step.value as SqlValue[]);
        } catch (error) {
          // It starts afresh if the file was locked, which can only happen before the first row.
          running = void running?.iterator.return?.();
          throw this.#translate(error);
        }
        return narrowed(rows);
      },
      close: () => {
        running?.iterator.return?.();
        this.#cursors.delete(cursor);
      },
    };
    try {
      running = start();
    } catch (error) {
      throw this.#translate(error);
    }
    this.#cursors.add(cursor);
    return cursor;
  }

  close(): void {
    for (const cursor of this.#cursors) cursor.close();
    this.#cache.clear();
    this.#engine.close();
  }

  #control(sql: string): void {
    try {
      (this.#cache.get(sql) ?? this.#prepare(sql)).statement.run();
    } catch (error) {
      throw this.#translate(error);
    }
  }

  /** Runs a statement once only, and so exactly from the start. */
  #runAny<T>(sql: string, parameters: readonly SqlValue[], finish: (statement: S, rows: RawRow[]) => T): T {
    try {
      const prepared = this.#cache.get(sql) ?? this.#prepare(sql);
      const values = this.#bind(prepared, parameters);
      if (!prepared.returnsRows) prepared.statement.run(...values);
      return finish(prepared.statement, prepared.returnsRows ? this.#fetchExactly(prepared, values, false) : []);
    } catch (error) {
      throw this.#translate(error);
    }
  }

  #fetchExactly(prepared: Prepared<S>, values: readonly unknown[], firstOnly: boolean): RawRow[] {
    if (!prepared.exact) this.#engine.readBigInts(prepared.statement);
    prepared.exact = true;
    return narrowed(fetch(prepared.statement, values, firstOnly));
  }

  // These engines bind `?` by position and everything else by name, which is slower: only a repeated value needs it.
  // Many pragmas act while they are compiled, so none is kept.
  #prepare(sql: string, keep = !/^\s*pragma\b/i.test(sql)): Prepared<S> {
    const { all, count } = placeholdersOf(sql);
    const uses = new Map<number, number>();
    for (const { index } of all) uses.set(index, (uses.get(index) ?? 0) + 1);
    const withUses = (test: (count: number) => boolean) => [...uses.keys()].filter((index) => test(uses.get(index)!));
    const { bindsByNumber } = this.#engine;
    const inOrder = bindsByNumber || (all.length === count && all.every(({ index }, position) => index === position));
    const text = bindsByNumber
      ? sql
      : replacePlaceholders(sql, all, ({ index }) => (uses.get(index)! > 1 ? `:p${index} ` : "?"));
    const statement = this.#engine.prepare(text);
    const prepared = {
      statement,
      returnsRows: this.#engine.returnsRows(statement),
      count,
      order: inOrder ? undefined : { plain: withUses((n) => n === 1), named: withUses((n) => n > 1) },
      exact: false,
    };
    return keep ? this.#cache.add(sql, prepared) : prepared;
  }

  #bind({ count, order }: Prepared<S>, parameters: readonly SqlValue[]): readonly unknown[] {
    checkValueCount(count, parameters.length);
    const values: unknown[] = parameters.slice();
    for (let index = 0; index < count; index++) {
      const value = parameters[index];
      // A number would be bound as REAL.
      if (typeof value === "number") {
        if (Number.isSafeInteger(value)) values[index] = toBigInt(value);
      } else if (value && typeof value !== "bigint") {
        if (typeof value === "string") checkTextSize(value);
        if (this.#engine.adapt) values[index] = this.#engine.adapt(value);
      }
    }
    if (!order) return values;
    const plain = order.plain.map((index) => values[index]);
    if (order.named.length === 0) return plain;
    return [Object.fromEntries(order.named.map((index) => [`p${index}`, values[index]])), ...plain];
  }

  #translate(error: unknown): RoomError {
    return error instanceof RoomError ? error : this.#engine.translate(error);
  }
}
