import { compiledDatabase, type DatabaseClass, type RoomDatabase } from "../database.js";
import { RoomError } from "../error.js";
import { rowHolders } from "../migration/pair-tables.js";
import type { AnyColumn } from "../schema/schema.js";
import { VARIANTS_PER_ROUND, type RowRecipe, type ValueMakers } from "./generate-rows.js";
import { GUESSES, isOpen, type Guess } from "./guess-values.js";
import { MigrationTestHelper, type MigrationTestOptions } from "./migration-test-helper.js";
import { variantsOf } from "./sample-values.js";
import { traceUpgrade } from "./trace-upgrade.js";
import { tryUpgrade, type Fault, type Upgrade } from "./try-upgrade.js";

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

const MAX_ROUNDS = 16;

/**
 * Creates each exported version with generated rows in every table, and migrates it to the current one. Rejects if a
 * migration is missing or fails, if a table that is still there has lost rows, or if a row cannot be read as its entity
 * declares. Resolves to the versions it tried.
 */
export async function testAllMigrations<D extends RoomDatabase>(
  database: DatabaseClass<D>,
  options: AllMigrationsOptions<D>,
): Promise<number[]> {
  const { definition } = compiledDatabase(database);
  const fieldKey = options?.fieldKey ?? crypto.getRandomValues(new Uint8Array(32));
  const helper = new MigrationTestHelper(database, { ...options, fieldKey });
  const versions = helper.versions.filter((version) => version >= (options.from ?? 1) && version < definition.version);
  const { migrations = [], mayLoseRows = [], values } = options;

  for (const from of versions) {
    const schema = helper.schemas.get(from)!;
    const successors = traceUpgrade(schema, from, definition, migrations);
    const upgrade = { helper, from, declared: definition.schema, successors, mayLoseRows };
    const successorOf = (column: AnyColumn): AnyColumn | undefined => successors.columns.get(column);
    const columns = rowHolders(schema).flatMap((table): readonly AnyColumn[] => table.columns);
    const guesses = columns.some((column) => isOpen(column, { successorOf })) ? GUESSES : GUESSES.slice(0, 1);
    // A table has few rows, so the members of a large enum take turns.
    const variants = Math.max(1, ...columns.map(({ meaning }) => variantsOf(meaning)));
    const rounds = Math.min(Math.ceil(variants / VARIANTS_PER_ROUND), MAX_ROUNDS);
    for (let round = 0; round < rounds; round++) {
      try {
        const recipe = { schema, values, fieldKey, converters: database, successorOf, round };
        const db = await passingDatabase(upgrade, recipe, guesses);
        if (round === 0) await options.check?.(db, from);
      } finally {
        await helper.close();
      }
    }
  }
  return versions;
}

const isAboutMeaning = (error: unknown): boolean =>
  error instanceof RoomError && error.code === "MIGRATION_FAILED" && error.message.includes("would ruin rows");

/** Gives the first migrated database. A fault counts only if it stays the same whatever is guessed of the old values. */
async function passingDatabase<D extends RoomDatabase>(
  upgrade: Upgrade<D>,
  recipe: Omit<RowRecipe, "guess">,
  guesses: readonly Guess[],
): Promise<D> {
  let db: D | undefined;
  let lasting: readonly Fault[] | undefined;
  const errors: RoomError[] = [];
  for (const guess of guesses) {
    try {
      const tried = await tryUpgrade(upgrade, { ...recipe, guess });
      db ??= tried.db;
      lasting = lasting?.filter(({ key }) => tried.faults.some((fault) => fault.key === key)) ?? tried.faults;
      if (lasting.length === 0) return db;
    } catch (error) {
      if (!(error instanceof RoomError) || (guess === guesses[0] && !isAboutMeaning(error))) throw error;
      errors.push(error);
    }
  }
  if (!db || !lasting) throw errors[0]!;
  // With no second try to compare, its faults may come from the guess.
  if (errors.length > 0 && errors.length === guesses.length - 1) return db;
  const advice = 'If no real row would cause this, say what the old columns hold, with the option "values".';
  throw new RoomError("MIGRATION_FAILED", `${lasting[0]!.message}\n${advice}`);
}
