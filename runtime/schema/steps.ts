// Work on a schema is written once, as generators that yield SQL, and run both by the compiler, whose SQLite is
// synchronous, and by the runtime, whose is not.

import type { Row, SqlRunner } from "../types.js";

export interface Request {
  /** A `probe` is run only to learn whether SQLite accepts it. */
  readonly kind: "read" | "change" | "probe";
  readonly sql: string;
}

/** A failed request is thrown into the generator. */
export type Steps<Result = void> = Generator<Request, Result, readonly Row[]>;

export function* read<Shape = Row>(sql: string): Steps<Shape[]> {
  return (yield { kind: "read", sql }) as Shape[];
}

export function* change(...statements: readonly string[]): Steps {
  for (const sql of statements) yield { kind: "change", sql };
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Gives SQLite's objection to a statement that has no effect, if it has one. */
export function* probe(sql: string): Steps<string | undefined> {
  try {
    yield { kind: "probe", sql };
    return undefined;
  } catch (error) {
    if (((error as { code?: string }).code ?? "SQL") !== "SQL") throw error;
    return messageOf(error);
  }
}

export async function runSteps<Result>(db: SqlRunner, steps: Steps<Result>): Promise<Result> {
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

export function runStepsSync<Result>(run: (request: Request) => readonly Row[], steps: Steps<Result>): Result {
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
