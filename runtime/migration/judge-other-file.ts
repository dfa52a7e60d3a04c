import { runSteps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { schemaChanges, shortList } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import type { Migration, SqlRunner } from "../types.js";
import { adoption, misfitError, misfits } from "./adopt.js";
import { chainsFrom, liesWithin } from "./chain.js";
import type { FileState } from "./file-state.js";
import type { Opening, Remedy } from "./prepare-schema.js";
import { refusal } from "./refusal.js";
import { assertSound } from "./soundness.js";
import { startOver } from "./start-over.js";
import { migrationFailure, upgrade } from "./upgrade.js";
import { stepsOf } from "./upgrade-steps.js";

/** Decides about a file that is neither empty nor current. It only reads. */
export async function judgeOtherFile(db: SqlRunner, state: FileState, opening: Opening): Promise<Remedy | undefined> {
  const { host, definition, options } = opening;
  const { version, recorded } = state;
  if (recorded && version === definition.version) throw changedWithoutVersion(recorded, opening);
  // A file is taken over only once, so it is worth reading whole. Read-only, that would be at every start.
  if (!recorded && !host.readOnly) await assertSound(db);

  const chains = chainsFrom(version, definition.version, options.migrations, definition.autoMigrations ?? []);
  if (!recorded && (version === 0 || version === definition.version)) {
    const lines = await misfits(db, opening);
    if (lines.length === 0) return host.readOnly ? undefined : adoption(opening);
    if (!chains.get(definition.version)?.length) throw misfitError(opening, lines);
  }

  const chain = chains.get(definition.version) ?? chainBeforeAutoUpgrade(version, chains, opening);
  const destroys = !chain && recorded && allowsDestruction(version, opening);
  if (!chain && !destroys) throw missingMigration(state, opening);
  if (host.readOnly) {
    throw new RoomError(
      "READ_ONLY",
      `The file has version ${version} and ${definition.name} needs ${definition.version}. ` +
        "Open it once without readOnly() to migrate it.",
    );
  }
  if (chain) {
    const steps = stepsOf(chain, definition.autoMigrations ?? []);
    const reached = chain.at(-1)?.to ?? version;
    if (reached !== definition.version) steps.push({ kind: "automatic", from: reached, to: definition.version });
    return { foreignKeysOff: true, apply: (writer, cache) => upgrade(writer, cache, state, opening, steps) };
  }
  await assertSound(db);
  return { foreignKeysOff: true, apply: (writer) => destroy(writer, recorded!, opening) };
}

function changedWithoutVersion(recorded: Schema, { definition: { name, version, schema } }: Opening): RoomError {
  return new RoomError(
    "SCHEMA_MISMATCH",
    `${name} differs from the schema in the file, though both have version ${version} (- file, + code):` +
      `${shortList(schemaChanges(recorded, schema))}\nRaise the version in @Database, and add a migration or autoUpgrade().`,
  );
}

/** `autoUpgrade()` takes over where the migrations end, but never in place of a hand-written one. */
function chainBeforeAutoUpgrade(
  version: number,
  chains: ReadonlyMap<number, readonly Migration[]>,
  { definition, options }: Opening,
): readonly Migration[] | undefined {
  if (!options.autoUpgrade || version > definition.version) return undefined;
  const reached = Math.max(...chains.keys());
  const skipped = options.migrations.find((step) => liesWithin(step, reached, definition.version));
  if (!skipped) return chains.get(reached);
  throw refusal(
    `autoUpgrade() cannot take ${definition.name} from version ${reached} to ${definition.version}: it would skip the ` +
      `hand-written migration from ${skipped.from} to ${skipped.to}. Add a migration from ${reached} to ${skipped.from}.`,
  );
}

function allowsDestruction(version: number, { definition, options: { destructiveFallback: rule } }: Opening): boolean {
  return !!rule && (rule.from?.includes(version) ?? true) && (!rule.onDowngradeOnly || version > definition.version);
}

async function destroy(db: SqlRunner, recorded: Schema, { definition, options }: Opening): Promise<void> {
  try {
    await runSteps(db, startOver(recorded, definition.schema));
    for (const callback of options.callbacks) await callback.onDestructiveMigration?.(db);
  } catch (cause) {
    throw migrationFailure(`Making the tables of ${definition.name} anew failed`, cause);
  }
}

function missingMigration({ version, recorded }: FileState, { definition, options }: Opening): RoomError {
  const steps = [...options.migrations, ...(definition.autoMigrations ?? [])].map(({ from, to }) => `${from}→${to}`);
  const sentences = [
    `No migrations lead from version ${version} of the file to version ${definition.version} of ${definition.name}.`,
    steps.length > 0 && `Known steps: ${steps.join(", ")}.`,
    version > definition.version
      ? "The file is newer than this code: update the application, or add a migration that downgrades."
      : "Add one with addMigrations() or autoMigrations, or use autoUpgrade().",
    !recorded && options.destructiveFallback && "The destructive fallback never runs on another tool's file.",
  ];
  return new RoomError("MISSING_MIGRATION", sentences.filter(Boolean).join(" "));
}
