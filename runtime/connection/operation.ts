import type { SqlValue } from "../types.js";
import type { DriverConnection } from "./driver.js";
import { andThen } from "./is-promise.js";
import type { Awaitable, NamedRows, RawRow, RunResult } from "./session.js";

/** The part of a driver's connection that runs statements. */
export type DriverStatements = Pick<
  DriverConnection,
  "read" | "write" | "writeReturning" | "query" | "exec" | "begin" | "commit" | "rollback" | "openCursor"
>;

/** One call of the driver. The common ones are constants, so that a query allocates no closure. */
export type Operation<T> = (driver: DriverStatements, sql: string, parameters: readonly SqlValue[]) => Awaitable<T>;

export const READ: Operation<RawRow[]> = (driver, sql, parameters) => driver.read(sql, parameters, false);
export const READ_FIRST: Operation<RawRow[]> = (driver, sql, parameters) => driver.read(sql, parameters, true);
export const WRITE: Operation<RunResult> = (driver, sql, parameters) => driver.write(sql, parameters);
export const WRITE_RETURNING: Operation<RawRow[]> = (driver, sql, parameters) =>
  driver.writeReturning?.(sql, parameters) ?? andThen(driver.query(sql, parameters), (result) => result.rows);
export const QUERY: Operation<NamedRows> = (driver, sql, parameters) => driver.query(sql, parameters);
export const EXEC: Operation<void> = (driver, sql) => driver.exec(sql);
