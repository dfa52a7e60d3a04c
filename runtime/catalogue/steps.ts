// Work on a schema is written once, as generators that yield SQL, and run both by the compiler, whose SQLite is
// synchronous, and by the runtime, whose is not.

import type { Row, SqlRunner } from "../types.js";
import type { CatalogueQuery } from "./query.js";

export interface Request {
  /** A `probe` is run only to learn whether SQLite accepts it. */
  readonly kind: "read" | "change" | "probe";
  readonly sql: string;
  /** Its answer stays the same until the next `change`. */
  readonly cacheable?: boolean;
}

/** A failed request is thrown into the generator. */
export type Steps<Result = void> = Generator<Request, Result, readonly Row[]>;

export function* read<Shape = Row>(sql: string): Steps<Shape[]> {
  return (yield { kind: "read", sql }) as Shape[];
}

const results = new WeakMap<readonly Row[], unknown>();

/** Asks the catalogue. Asking again is free until the next `change`, and gives the same result, which must not be altered. */
export function* lookUp<Result>(query: CatalogueQuery<Result>): Steps<Result> {
  const rows = yield { kind: "read", sql: query.sql, cacheable: true };
  if (!results.has(rows)) results.set(rows, query.resultOf(rows.map(Object.values)));
  return results.get(rows) as Result;
}

export function* change(...statements: readonly string[]): Steps {
  for (const sql of statements) yield { kind: "change", sql };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Gives SQLite's objection to a statement that has no effect, if it has one. */
export function* probe(sql: string): Steps<string | undefined> {
  try {
    yield { kind: "probe", sql, cacheable: true };
    return undefined;
  } catch (error) {
    if (((error as { code?: string }).code ?? "SQL") !== "SQL") throw error;
    return messageOf(error);
  }
}

/** Like `probe` for each SELECT, but in one statement as long as SQLite objects to none. */
export function* probeAll(selects: readonly string[]): Steps<(string | undefined)[]> {
  // DISTINCT keeps SQLite from skipping the columns.
  const rows = selects.map((select) => `((SELECT count(*) FROM (SELECT DISTINCT * FROM (${select}))))`);
  if (selects.length > 1 && !(yield* probe(`VALUES ${rows.join(", ")}`))) return selects.map(() => undefined);
  const faults: (string | undefined)[] = [];
  for (const select of selects) faults.push(yield* probe(select));
  return faults;
}

/** What SQLite has said about the schema since the last change, by SQL. Clear it when anything else may have changed the schema. */
export type CatalogueCache = Map<string, readonly Row[]>;

/** Passes on the requests that the cache cannot answer. */
function* cached<Result>(steps: Steps<Result>, cache: CatalogueCache): Steps<Result> {
  let next = steps.next();
  while (!next.done) {
    const { kind, sql, cacheable } = next.value;
    if (kind === "change") cache.clear();
    let rows: readonly Row[];
    try {
      rows = cache.get(sql) ?? (yield next.value);
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    if (cacheable) cache.set(sql, rows);
    next = steps.next(rows);
  }
  return next.value;
}

/** Several runs in one transaction may share a `cache`. */
export async function runSteps<Result>(
  db: SqlRunner,
  work: Steps<Result>,
  cache: CatalogueCache = new Map(),
): Promise<Result> {
  const steps = cached(work, cache);
  let next = steps.next();
  while (!next.done) {
    const { kind, sql } = next.value;
    next = await (kind === "read" ? db.query(sql) : db.exec(sql)).then(
      (rows) => steps.next(rows ?? []),
      (error: unknown) => steps.throw(error),
    );
  }
  return next.value;
}

export function runStepsSync<Result>(run: (request: Request) => readonly Row[], work: Steps<Result>): Result {
  const steps = cached(work, new Map());
  let next = steps.next();
  while (!next.done) {
    let rows: readonly Row[];
    try {
      rows = run(next.value);
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(rows);
  }
  return next.value;
}
