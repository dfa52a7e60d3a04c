import { messageOf, runSteps, type CatalogueCache, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { differences } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import { findNamed } from "../sql-text/identifier.js";
import type { MigrationProgress, SqlRunner } from "../types.js";
import { createMissingIndices, dropVanished, suspendFts, syncFts, syncViews } from "./derived.js";
import type { FileState } from "./file-state.js";
import { runHandWritten } from "./hand-written.js";
import { prepareMeaningChecks } from "./meaning-checks.js";
import { assertNoNewOrphans, countOrphans } from "./orphans.js";
import { fingerprintOf, type Plan } from "./plan.js";
import type { Opening } from "./prepare-schema.js";
import { refusal } from "./refusal.js";
import type { UpgradeStep } from "./upgrade-steps.js";
import { assertFits, assertNoneSprung, encryptionTraps } from "./validate.js";
import { announcing } from "./written-tables.js";

/** Runs the steps that lead to the declared schema, and checks the result. */
export async function upgrade(
  db: SqlRunner,
  cache: CatalogueCache,
  { version, recorded }: FileState,
  { definition, options }: Opening,
  steps: readonly UpgradeStep[],
): Promise<void> {
  const { schema } = definition;
  const run = <Result>(work: Steps<Result>): Promise<Result> => runSteps(db, work, cache);
  const runUsersCode = async (work: () => unknown): Promise<void> => {
    await work();
    cache.clear();
  };
  const report = ({ kind, from, to }: Omit<MigrationProgress, "phase">, phase: MigrationProgress["phase"]): void => {
    for (const callback of options.callbacks) callback.onMigrationProgress?.({ kind, phase, from, to });
  };
  const changesVersion = version !== definition.version;
  let stage = "";
  try {
    const startsFrom = steps[0]?.kind === "automatic" && steps[0].plan?.startsFrom;
    if (recorded && startsFrom && startsFrom !== fingerprintOf(recorded)) {
      throw refusal(
        `The file's version ${version} is not the exported version ${version} that the automatic step was planned ` +
          "from. Add a hand-written migration from that version, or delete a file left over from development.",
      );
    }
    // The planner gets details right by itself. An adopted file may have had its own all along.
    const checksDetails = recorded && steps.some(({ kind }) => kind !== "automatic");
    const accepted = new Set(checksDetails ? (await run(differences(recorded))).map(({ text }) => text) : []);
    const traps = recorded ? await run(encryptionTraps(recorded, schema)) : [];
    const orphans = await run(countOrphans());
    const hasOnUpgrade = changesVersion && options.callbacks.some(({ onUpgrade }) => onUpgrade);
    const meanings = await run(prepareMeaningChecks({ recorded, declared: schema, steps, hasOnUpgrade }));
    // The user's code changes the schema behind the cache.
    const watched = announcing(db, (script) => runSteps(db, meanings.beforeUsersSql(script)));

    let known = recorded;
    for (const step of steps) {
      stage = stageOf(step, steps);
      report(step, "start");
      await run(meanings.beforeStep(step));
      if (step.kind !== "automatic") {
        await run(suspendFts());
        await runUsersCode(() => runHandWritten(step, watched));
      } else if (step.plan) {
        await run((await import("./run-plan.js")).followPlan(step.plan));
        if (known) known = afterPlan(known, step.plan);
      } else {
        await run((await import("./auto-upgrade.js")).autoUpgrade(known, schema));
      }
      report(step, "end");
    }
    stage = "";
    const checks = { kind: "checks", from: version, to: definition.version } as const;
    report(checks, "start");
    if (known) await run(dropVanished(known, schema));
    await run(syncFts(schema));
    await run(syncViews(schema.views));
    for (const callback of changesVersion ? options.callbacks : []) {
      const migrate = async (runner: SqlRunner) =>
        void (await callback.onUpgrade!(runner, version, definition.version));
      if (callback.onUpgrade) await runUsersCode(() => runHandWritten({ migrate }, watched));
    }

    await run(
      assertFits(schema, known, ({ kind, text }) => kind !== "detail" || (!!checksDetails && !accepted.has(text))),
    );
    await run(createMissingIndices(schema));
    await run(syncFts(schema, true));
    await run(assertNoneSprung(traps));
    await run(assertNoNewOrphans(orphans));
    await run(meanings.atEnd());
    report(checks, "end");
  } catch (cause) {
    throw migrationFailure(
      changesVersion
        ? `Migrating ${definition.name} from version ${version} to ${definition.version} failed${stage}`
        : `Changing ${definition.name} without a new version failed`,
      cause,
    );
  }
}

function stageOf(step: UpgradeStep, steps: readonly UpgradeStep[]): string {
  if (step.kind === "automatic" && !step.plan) return ", in autoUpgrade()";
  if (step.kind === "after") return `, in the after step from ${step.from} to ${step.to}`;
  return steps.length > 1 ? `, in the step from ${step.from} to ${step.to}` : "";
}

export function migrationFailure(headline: string, cause: unknown): RoomError {
  if (cause instanceof RoomError && cause.code === "CORRUPT") return cause;
  const reason = messageOf(cause).replaceAll("ts_room_new_", "").trimEnd();
  return new RoomError("MIGRATION_FAILED", `${headline}, and the file is as it was. ${reason}`, { cause });
}

/** A plan holds only what it touches; the rest of the schema stays. */
export function afterPlan(known: Schema, { before, after }: Plan): Schema {
  const merged = <Item extends { readonly name: string }>(pick: (schema: Schema) => readonly Item[]): Item[] => [
    ...pick(known).filter(({ name }) => !findNamed(pick(before), name) && !findNamed(pick(after), name)),
    ...pick(after),
  ];
  return {
    tables: merged(({ tables }) => tables),
    ftsTables: merged(({ ftsTables }) => ftsTables),
    views: merged(({ views }) => views),
  };
}
