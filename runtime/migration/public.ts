import type { SqlRunner } from "../types.js";

export type { AfterMigration } from "./after-migration.js";

/** What a new definition cannot say about a table's rows. */
export interface RebuildOptions {
  /** Old names to new ones. */
  readonly renameColumns?: Readonly<Record<string, string>>;
  /** Columns to drop with their values. Any other column that the definition leaves out is kept. */
  readonly deleteColumns?: readonly string[];
  /** New names to SQL expressions over the old row, which give the value of every row. */
  readonly fill?: Readonly<Record<string, string>>;
}

/**
 * Inside a migration, gives a table a new definition that ALTER TABLE cannot. Its rows, rowids, indices, triggers, views
 * and AUTOINCREMENT counter stay, as do the rows that refer to it.
 *
 * @param createTable The CREATE TABLE statement that would make the table as it should be, under its present name.
 */
export async function rebuildTable(db: SqlRunner, createTable: string, options: RebuildOptions = {}): Promise<void> {
  await (await import("./redefine-table.js")).redefineTable(db, createTable, options);
}
