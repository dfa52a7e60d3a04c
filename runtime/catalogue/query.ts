import type { SqlValue } from "../types.js";

/**
 * A question to SQLite's catalogue: one SELECT that binds nothing, and the meaning of its rows. It does not run itself,
 * so it serves every kind of caller. Generators pass it to `lookUp`.
 *
 * @example
 * const query = objectsIn("main");
 * const objects = query.resultOf(await session.read(query.sql, []));
 */
export interface CatalogueQuery<Result> {
  readonly sql: string;
  /** Takes the rows by position. */
  resultOf(rows: readonly (readonly SqlValue[])[]): Result;
}
