import type { Migration, SqlRunner } from "../types.js";

/**
 * Hand-written work, such as a backfill, that runs after the automatic step between the same versions. It shares that
 * step's transaction, with foreign keys off.
 */
export interface AfterMigration {
  readonly from: number;
  readonly to: number;
  after(db: SqlRunner): Promise<void>;
}

/** An object that has both methods is an ordinary migration. */
export const isAfterMigration = (step: Migration | AfterMigration): step is AfterMigration =>
  typeof (step as Partial<Migration>).migrate !== "function";
