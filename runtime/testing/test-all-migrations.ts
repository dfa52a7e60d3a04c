import { compiledDatabase, type DatabaseClass, type RoomDatabase } from "../database.js";
import { RoomError } from "../error.js";
import type { AutoMigration } from "../migration/auto-migration.js";
import { chainsFrom } from "../migration/chain.js";
import { rowHolders } from "../migration/pair-tables.js";
import { hasName } from "../schema/compare.js";
import { findNamed, quote, sameName } from "../sql-text/identifier.js";
import type { Migration } from "../types.js";
import { generateRows, type ValueMakers } from "./generate-rows.js";
import { MigrationTestHelper, type MigrationTestOptions } from "./migration-test-helper.js";

export interface AllMigrationsOptions<D> extends MigrationTestOptions {
  /** The oldest version to try. By default, all that were exported. */
  readonly from?: number;
  /** Values for columns whose generated ones will not do, by the names of the old versions. */
  readonly values?: ValueMakers;
  /** Tables from which a hand-written migration is meant to delete rows, by their present names. */
  readonly mayLoseRows?: readonly string[];
  /** Your own checks of each migrated database. */
  check?(db: D, from: number): void | Promise<void>;
}

/**
 * Creates each exported version with generated rows in every table, and migrates it to the current one. Rejects if a
 * migration is missing or fails, or if a table that is still there has lost rows. Resolves to the versions it tried.
 */
export async function testAllMigrations<D extends RoomDatabase>(
  database: DatabaseClass<D>,
  options: AllMigrationsOptions<D>,
): Promise<number[]> {
  const { definition } = compiledDatabase(database);
  const fieldKey = options?.fieldKey ?? crypto.getRandomValues(new Uint8Array(32));
  const helper = new MigrationTestHelper(database, { ...options, fieldKey });
  const versions = helper.versions.filter((version) => version >= (options.from ?? 1) && version < definition.version);
  const count = async (db: RoomDatabase, table: string): Promise<number> =>
    Number((await db.query(`SELECT count(*) AS n FROM ${quote(table)}`))[0]!.n);

  for (const version of versions) {
    const schema = helper.schemas.get(version)!;
    const chains = chainsFrom(version, definition.version, options.migrations ?? [], definition.autoMigrations ?? []);
    const automatic = chains
      .get(Math.max(...chains.keys()))!
      .filter((step) => definition.autoMigrations?.includes(step));
    try {
      const old = await helper.createDatabase(version);
      await old.withTransaction((tx) => generateRows(tx, { schema, values: options.values, fieldKey }));
      const counts = new Map<string, number>();
      for (const { name } of rowHolders(schema)) {
        const table = findNamed(rowHolders(definition.schema), automatic.reduce(nameAfter, name))?.name;
        if (table && !hasName(options.mayLoseRows ?? [], table)) counts.set(table, await count(old, name));
      }
      const db = await helper.migrate(old);
      for (const [table, before] of counts) {
        const after = await count(db, table);
        if (after >= before) continue;
        throw new RoomError(
          "MIGRATION_FAILED",
          `Migrating from version ${version} left ${after} of ${before} rows in ${table}. If that is meant, list the table in "mayLoseRows".`,
        );
      }
      await options.check?.(db, version);
    } finally {
      await helper.close();
    }
  }
  return versions;
}

/** A deleted table ends up with the empty name, which none has. */
function nameAfter(table: string, step: Migration): string {
  const { changes, deleted } = (step as AutoMigration).plan;
  return hasName(deleted, table) ? "" : (changes.find(({ from }) => sameName(from, table))?.to ?? table);
}
