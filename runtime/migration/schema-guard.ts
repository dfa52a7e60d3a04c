import type { Connection } from "../connection/connection.js";
import type { DriverConnection, DriverCursor } from "../connection/driver.js";
import { andThen, isPromise } from "../connection/is-promise.js";
import {
  EXEC,
  QUERY,
  READ,
  READ_FIRST,
  WRITE,
  WRITE_RETURNING,
  type DriverStatements,
  type Operation,
} from "../connection/operation.js";
import type { Awaitable, NamedRows, RawRow, RunResult } from "../connection/session.js";
import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import { FileVersion } from "./file-version.js";
import { guardedWrite, isGuardFailure } from "../sql-text/guard.js";
import { isReading, isWriting, statementsOf } from "../sql-text/statements.js";
import type { SqlValue } from "../types.js";

/** A read relies on a check for this long. There is no timer, so an idle database does nothing. */
const READ_CHECK_INTERVAL_MS = 50;
const MOST_PLANS = 500;

/** Statements on the library's own objects, which no migration outdates. */
const OWN_STATEMENT =
  /^([A-Z]+ )+(temp\.|main\.)?"?ts_room_(count_|changes|schema|stream_)|^SELECT [\w, ]+ FROM [\w."]*sqlite_(temp_)?master\b|^VALUES \(\(SELECT (version|data_version|group_concat\(hex)\b/;
const STREAM_COPY = /^CREATE TABLE temp\.ts_room_stream_/;

/**
 * How a statement is kept from running on a file that it does not fit. `guarded`: by a condition inside it. `write`: by
 * a check in the same transaction. `setting`, which leaves the file alone: by a check before it.
 */
type Plan =
  | { readonly kind: "own" | "read" | "savepoint" | "setting" | "write" }
  | { readonly kind: "guarded"; readonly sql: string; readonly alwaysTested: boolean };

const UNGUARDED_WRITE: Plan = { kind: "write" };

const changedRows = (result: unknown): boolean =>
  ((result as Partial<RunResult>)?.changes ?? ((result as Partial<NamedRows>)?.rows ?? (result as RawRow[]))?.length) >
  0;

/**
 * Stands before a driver's connection, and fails its statements with `SCHEMA_MISMATCH` once another process has
 * migrated the file to a schema that this code cannot use. A write tests the version inside its own statement.
 */
class SchemaGuard implements DriverStatements {
  readonly #driver: DriverConnection;
  readonly #file: FileVersion;
  readonly #plans = new Map<string, Plan>();
  /** The version that `#plans` test for. */
  #plannedVersion: number | undefined;
  #checkedAt = 0;
  #inTransaction = false;
  #holdsWriteLock = false;
  /** The version has been tested under the write lock that is still held, so it cannot have changed. */
  #verified = false;
  /** A script may have begun a transaction with SAVEPOINT. */
  #afterSavepoint = false;

  constructor(driver: DriverConnection, file: FileVersion) {
    this.#driver = driver;
    this.#file = file;
  }

  read(sql: string, parameters: readonly SqlValue[], firstOnly: boolean): Awaitable<RawRow[]> {
    return this.#read(firstOnly ? READ_FIRST : READ, sql, parameters);
  }

  openCursor(sql: string, parameters: readonly SqlValue[]): Awaitable<DriverCursor> {
    return this.#read((driver) => driver.openCursor!(sql, parameters), sql, parameters);
  }

  write(sql: string, parameters: readonly SqlValue[]): Awaitable<RunResult> {
    return this.#run(WRITE, sql, parameters);
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): Awaitable<RawRow[]> {
    return this.#run(WRITE_RETURNING, sql, parameters);
  }

  query(sql: string, parameters: readonly SqlValue[]): Awaitable<NamedRows> {
    return /^\s*select\s/i.test(sql) ? this.#read(QUERY, sql, parameters) : this.#run(QUERY, sql, parameters);
  }

  exec(sql: string): Awaitable<void> {
    return this.#run(EXEC, sql, []);
  }

  begin(depth: number, writes: boolean): Awaitable<void> {
    if (depth > 0) return this.#driver.begin(depth, writes);
    this.#setTransaction(true, writes);
    try {
      const begun = this.#driver.begin(0, writes);
      return isPromise(begun) ? begun.catch(this.#notBegun) : begun;
    } catch (error) {
      return this.#notBegun(error);
    }
  }

  readonly #notBegun = (error: unknown): never => {
    this.#setTransaction(false, false);
    throw error;
  };

  commit(depth: number): Awaitable<void> {
    if (depth === 0) this.#setTransaction(false, false);
    return this.#driver.commit(depth);
  }

  rollback(depth: number): Awaitable<void> {
    if (depth === 0) this.#setTransaction(false, false);
    return this.#driver.rollback(depth);
  }

  #setTransaction(open: boolean, writes: boolean): void {
    this.#inTransaction = open;
    this.#holdsWriteLock = writes;
    this.#verified = false;
  }

  /** Throws if the file no longer fits. */
  #check(): Awaitable<void> {
    const now = Date.now();
    return andThen(this.#file.check(this.#driver), () => {
      this.#checkedAt = now;
      this.#verified = this.#holdsWriteLock;
    });
  }

  #read<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    // The clock may have been set back.
    const isDue = !this.#verified && Math.abs(Date.now() - this.#checkedAt) > READ_CHECK_INTERVAL_MS;
    if ((isDue || this.#file.isOutdated) && !OWN_STATEMENT.test(sql))
      return this.#afterCheck(operation, sql, parameters);
    return operation(this.#driver, sql, parameters);
  }

  #afterCheck<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    return andThen(this.#check(), () => operation(this.#driver, sql, parameters));
  }

  #run<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    if (this.#verified || this.#file.version === undefined) return operation(this.#driver, sql, parameters);
    const plan = this.#planOf(sql, operation !== EXEC);
    if (plan.kind !== "guarded") return this.#runUnguarded(plan, operation, sql, parameters);
    // Without a count of changes, nobody could tell whether the condition was reached.
    if (operation === EXEC && !plan.alwaysTested)
      return this.#runUnguarded(UNGUARDED_WRITE, operation, sql, parameters);
    let result: Awaitable<T>;
    try {
      result = operation(this.#driver, plan.sql, parameters);
    } catch (error) {
      return this.#afterFailure(error, operation, sql, parameters);
    }
    if (isPromise(result)) return this.#afterPromise(result, plan.alwaysTested, operation, sql, parameters);
    return this.#afterSuccess(result, plan.alwaysTested);
  }

  #afterPromise<T>(
    result: Promise<T>,
    alwaysTested: boolean,
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
  ): Promise<T> {
    return result.then(
      (value) => this.#afterSuccess(value, alwaysTested),
      (error: unknown) => this.#afterFailure(error, operation, sql, parameters),
    );
  }

  #afterSuccess<T>(result: T, alwaysTested: boolean): Awaitable<T> {
    if (!alwaysTested && !changedRows(result)) return this.#afterNoChange(result);
    this.#verified = this.#holdsWriteLock;
    return result;
  }

  /** An UPDATE or DELETE that finds no row never gets to its condition. */
  #afterNoChange<T>(result: T): Awaitable<T> {
    return andThen(this.#check(), () => result);
  }

  async #afterFailure<T>(
    error: unknown,
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
  ): Promise<T> {
    // A statement that names a dropped column fails before its condition can.
    if (!isGuardFailure(error) && !(error instanceof RoomError && error.code === "SQL")) throw error;
    const tested = this.#plannedVersion;
    await this.#check();
    if (this.#file.version !== tested) return this.#run(operation, sql, parameters);
    // The condition itself may be at fault, as by making an expression too deep.
    if (
      isGuardFailure(error) ||
      /^Expression tree is too large|^parser stack overflow/.test((error as Error).message)
    ) {
      return this.#runUnguarded(UNGUARDED_WRITE, operation, sql, parameters);
    }
    throw error;
  }

  #runUnguarded<T>(
    { kind }: Plan,
    operation: Operation<T>,
    sql: string,
    parameters: readonly SqlValue[],
  ): Awaitable<T> {
    if (kind === "read") return this.#read(operation, sql, parameters);
    if (kind === "savepoint") this.#afterSavepoint = true;
    if (kind === "own" || kind === "savepoint") return operation(this.#driver, sql, parameters);
    if (kind === "setting" || this.#inTransaction) return this.#afterCheck(operation, sql, parameters);
    return this.#inOwnTransaction(operation, sql, parameters);
  }

  async #inOwnTransaction<T>(operation: Operation<T>, sql: string, parameters: readonly SqlValue[]): Promise<T> {
    const driver = this.#driver;
    this.#afterSavepoint &&= await driver.inTransaction();
    if (this.#afterSavepoint) return this.#afterCheck(operation, sql, parameters);
    await driver.begin(0, true);
    let isOpen = true;
    try {
      return await this.#afterCheck(operation, sql, parameters);
    } catch (error) {
      isOpen = await driver.inTransaction();
      throw error;
    } finally {
      // After a failure too, for the rows that OR FAIL keeps.
      if (isOpen) await this.#commitOrRollBack();
    }
  }

  async #commitOrRollBack(): Promise<void> {
    try {
      await this.#driver.commit(0);
    } catch (error) {
      if (await this.#driver.inTransaction()) await this.#driver.rollback(0);
      throw error;
    }
  }

  #planOf(sql: string, keep: boolean): Plan {
    const { version } = this.#file;
    if (version !== this.#plannedVersion || this.#plans.size >= MOST_PLANS) this.#plans.clear();
    this.#plannedVersion = version;
    let plan = this.#plans.get(sql);
    if (plan) return plan;
    plan = planOf(sql, `(SELECT version FROM main.ts_room_schema) = ${version}`);
    if (keep) this.#plans.set(sql, plan);
    return plan;
  }
}

/** Gives the function that guards each connection of one database. `migrated` is told of each version that fits. */
export function schemaGuards(definition: DatabaseDefinition, migrated: () => void): (connection: Connection) => void {
  const file = new FileVersion(definition, migrated);
  return (connection) => connection.intercept(new SchemaGuard(connection.driver, file));
}

function planOf(sql: string, condition: string): Plan {
  if (STREAM_COPY.test(sql)) return { kind: "setting" };
  if (OWN_STATEMENT.test(sql)) return { kind: "own" };
  const verb = statementsOf(sql)[0]?.verb ?? "";
  if (isReading(verb)) return { kind: "read" };
  if (verb === "savepoint" || verb === "release") return { kind: "savepoint" };
  const guarded = guardedWrite(sql, condition);
  if (guarded) return { kind: "guarded", sql: guarded, alwaysTested: verb === "insert" || verb === "replace" };
  const writesFile = isWriting(verb) || (/^(create|drop|alter)$/.test(verb) && !/^create\s+temp/i.test(sql));
  return { kind: writesFile ? "write" : "setting" };
}
