import type { SqlProblem } from "./analysis.js";

/** In UTF-16 code units. */
export const MAX_LENGTH = 100_000;

/**
 * SQLite recurses over the statement, and its WebAssembly build has a stack of 64 kB with no guard. A level here
 * stands for about 200 bytes of that; `levels` holds what each construct was measured to take.
 */
export const MAX_DEPTH = 250;
export const levels = { operator: 1, between: 2, alternative: 3, select: 4, arm: 1.25, window: 1.25 };

/** SQLite copies a view, CTE or alias for each use, so a short text can stand for an exponentially large one. */
export const MAX_TERMS = 100_000;
export const TERMS_PER_SELECT = 25;

/** Ends an analysis that has passed a limit. */
export class LimitExceeded extends Error {
  constructor(readonly problem: SqlProblem) {
    super(problem.message);
  }
}
