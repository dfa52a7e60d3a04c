import type { RoomDatabase } from "../database.js";
import { RoomError } from "../error.js";
import { hintFor } from "../migration/pair-tables.js";
import { hasName } from "../schema/compare.js";
import type { Schema } from "../schema/schema.js";
import { quote } from "../sql-text/identifier.js";
import { generateRows, type RowRecipe } from "./generate-rows.js";
import type { MigrationTestHelper } from "./migration-test-helper.js";
import { readColumns } from "./read-columns.js";
import type { Successors } from "./trace-upgrade.js";
import { lostMeaning } from "./unconverted.js";

export interface Upgrade<D extends RoomDatabase> {
  readonly helper: MigrationTestHelper<D>;
  readonly from: number;
  readonly declared: Schema;
  readonly successors: Successors;
  readonly mayLoseRows: readonly string[];
}

export interface Fault {
  /** The same for two tries that leave the same value in the same column. */
  readonly key: string;
  readonly message: string;
}

const count = async (db: RoomDatabase, table: string): Promise<number> =>
  Number((await db.query(`SELECT count(*) AS n FROM ${quote(table)}`))[0]!.n);

/** Migrates one database of generated rows, and reads them all. It rejects if the migration fails or loses rows. */
export async function tryUpgrade<D extends RoomDatabase>(
  { helper, from, declared, successors, mayLoseRows }: Upgrade<D>,
  recipe: RowRecipe,
): Promise<{ readonly db: D; readonly faults: readonly Fault[] }> {
  const old = await helper.createDatabase(from);
  await old.withTransaction((tx) => generateRows(tx, recipe));
  const oldContents = await readColumns(old, recipe.schema, recipe);
  const counts = new Map<string, number>();
  for (const [name, table] of successors.tables) {
    if (!hasName(mayLoseRows, table)) counts.set(table, await count(old, name));
  }
  const db = await helper.migrate(old);
  for (const [table, before] of counts) {
    const after = await count(db, table);
    if (after >= before) continue;
    throw new RoomError(
      "MIGRATION_FAILED",
      `Migrating from version ${from} left ${after} of ${before} rows in ${table}. If that is meant, list the table in "mayLoseRows".`,
    );
  }

  const faults = (await readColumns(db, declared, recipe)).flatMap((content): Fault[] => {
    const subject = `${content.table}.${content.column.name}`;
    const before = oldContents.find(({ column }) => successors.columns.get(column) === content.column);
    // As in a real file, rows that were unreadable before are not the migration's fault.
    const isExcused = before && content.faults.length <= before.faults.length;
    const unreadable = (isExcused ? [] : content.faults).map(({ stored, reason }) => ({
      key: `${subject} ${String(stored)}`,
      message: `After migrating from version ${from}, ${subject} cannot be read: ${reason}`,
    }));
    const isComparable =
      before && counts.has(content.table) && !hintFor(hintFor(recipe.values, before.table), before.column.name);
    const loss = isComparable && lostMeaning(before, content);
    if (!loss) return unreadable;
    return [
      { key: subject, message: `After migrating from version ${from}, ${subject} means something else: ${loss}` },
    ];
  });
  return { db, faults };
}
