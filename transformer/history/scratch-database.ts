import { runStepsSync, type Request, type Steps } from "../../runtime/catalogue/steps.js";
import { RoomError } from "../../runtime/error.js";
import type { Row } from "../../runtime/types.js";
import { isCurrent, library, reasonFor } from "../sql/library.js";

export interface ScratchDatabase {
  /** Gives the result, and adds each statement that changed something to `log`. */
  run<Result>(steps: Steps<Result>, log?: string[]): Result;
}

/** Lends an empty database in memory, with foreign keys off as in a migration. SQLite is loaded only now. */
export function withScratchDatabase<Result>(work: (db: ScratchDatabase) => Result): Result {
  const used = library();
  const db = new used.Database();
  const perform = ({ kind, sql }: Request, log?: string[]): Row[] => {
    try {
      if (kind === "read") return db.all(sql) as Row[];
      if (kind === "change") log?.push(sql);
      db.exec(sql);
      return [];
    } catch (cause) {
      throw new RoomError("SQL", reasonFor(cause, used), { cause });
    }
  };
  try {
    db.exec("PRAGMA foreign_keys = OFF; BEGIN");
    return work({ run: (steps, log) => runStepsSync((request) => perform(request, log), steps) });
  } finally {
    if (isCurrent(used)) db.close();
  }
}
