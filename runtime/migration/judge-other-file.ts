import { runSteps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { incompatibilityOf } from "../schema/compatibility.js";
import { differences } from "../schema/differences.js";
import { sameSchema } from "../schema/identity.js";
import type { Schema } from "../schema/schema.js";
import type { Migration, SqlRunner } from "../types.js";
import { adopt, misfitError, misfits } from "./adopt.js";
import { chainsFrom, liesWithin, type ChainLink } from "./chain.js";
import type { FileState } from "./file-state.js";
import { missingMigration } from "./missing-migration.js";
import { assertNothingMissing } from "./outside-changes.js";
import { fingerprintOf } from "./plan.js";
import type { Opening, Remedy } from "./prepare-schema.js";
import { refusal } from "./refusal.js";
import { replan, withChangesMade } from "./replan.js";
import { assertSound } from "./soundness.js";
import { startOver } from "./start-over.js";
import { migrationFailure, upgrade } from "./upgrade.js";
import { stepsOf } from "./upgrade-steps.js";

/** Decides about a file that has another version, or no record. It only reads. */
export async function judgeOtherFile(db: SqlRunner, state: FileState, opening: Opening): Promise<Remedy | undefined> {
  const { host, definition, options } = opening;
  const { version, recorded } = state;
  // A file is taken over only once, so it is worth reading whole. Read-only, that would be at every start.
  if (!recorded && !host.readOnly) await assertSound(db);

  const chains = chainsFrom(version, definition.version, options.migrations, definition.autoMigrations ?? []);
  if (!recorded && (version === 0 || version === definition.version)) {
    const lines = await misfits(db, opening);
    if (lines.length === 0) return adopt(db, opening);
    if (!chains.get(definition.version)?.length) throw misfitError(opening, lines);
  }

  const chain = chains.get(definition.version) ?? chainBeforeAutoUpgrade(version, chains, opening);
  let incompatible: string | undefined;
  // A downgrade comes first, where it can run.
  if (options.allowNewerFile && version > definition.version && (!chain || host.readOnly)) {
    incompatible = await incompatibility(db, state, opening);
    if (!incompatible) return void (await assertNothingMissing(db, opening));
  }
  const destroys = !chain && recorded && allowsDestruction(version, opening);
  if (!chain && !destroys) throw missingMigration(state, opening, incompatible);
  if (host.readOnly) {
    throw new RoomError(
      "READ_ONLY",
      `The file has version ${version} and ${definition.name} needs ${definition.version}. ` +
        "Open it once without readOnly() to migrate it.",
    );
  }
  if (chain) return migration(db, state, opening, chain);
  await assertSound(db);
  return { foreignKeysOff: true, apply: (writer) => destroy(writer, recorded!, opening) };
}

/** Why this code cannot use a newer file as it is, if it cannot. */
async function incompatibility(db: SqlRunner, { recorded }: FileState, opening: Opening): Promise<string | undefined> {
  const { definition, cache } = opening;
  if (recorded) return incompatibilityOf(definition.schema, recorded);
  return (await runSteps(db, differences(definition.schema), cache)).find(({ kind }) => kind !== "detail")?.text;
}

async function migration(
  db: SqlRunner,
  state: FileState,
  opening: Opening,
  chain: readonly ChainLink[],
): Promise<Remedy> {
  const { definition, options, cache } = opening;
  const steps = stepsOf(chain, definition.autoMigrations ?? []);
  const reached = chain.at(-1)?.to ?? state.version;
  let needsAutoUpgrade = reached !== definition.version;
  let { recorded } = state;
  const [first] = steps;
  if (recorded && first?.kind === "automatic" && first.plan) {
    const isAsExported = first.plan.startsFrom === fingerprintOf(recorded);
    if (isAsExported || state.hasUnversionedChanges || options.allowUnversionedChanges) {
      const actual = await runSteps(db, withChangesMade(recorded, first.plan), cache);
      if (!isAsExported || !sameSchema(actual, recorded)) steps[0] = { ...first, plan: replan(first.plan, actual) };
      recorded = actual;
      // What the step does not touch may differ from the exported schema too.
      needsAutoUpgrade ||= !isAsExported;
    }
  }
  if (needsAutoUpgrade) steps.push({ kind: "automatic", from: reached, to: definition.version });
  return {
    foreignKeysOff: true,
    apply: (writer, writerCache) => upgrade(writer, writerCache, { ...state, recorded }, opening, steps),
  };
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
