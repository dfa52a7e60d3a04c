import { messageOf, runSteps, type CatalogueCache, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { differences } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import { findNamed } from "../sql-text/identifier.js";
import type { Migration, SqlRunner } from "../types.js";
import type { AutoMigration } from "./auto-migration.js";
import { createMissingIndices, dropVanished, suspendFts, syncFts, syncViews } from "./derived.js";
import type { FileState } from "./file-state.js";
import { runHandWritten } from "./hand-written.js";
import { assertNoNewOrphans, countOrphans } from "./orphans.js";
import { fingerprintOf, type Plan } from "./plan.js";
import type { Opening } from "./prepare-schema.js";
import { refusal } from "./refusal.js";
import { assertFits, assertNoneSprung, encryptionTraps } from "./validate.js";

/** Runs a chain of migrations, then `autoUpgrade()` if that ends short of the version, and checks the result. */
export async function upgrade(
  db: SqlRunner,
  cache: CatalogueCache,
  { version, recorded }: FileState,
  { definition, options }: Opening,
  chain: readonly Migration[],
): Promise<void> {
  const { schema } = definition;
  const run = <Result>(steps: Steps<Result>): Promise<Result> => runSteps(db, steps, cache);
  const runUsersCode = async (work: () => unknown): Promise<void> => {
    await work();
    cache.clear();
  };
  const planOf = (step: Migration | undefined): Plan | undefined =>
    step && definition.autoMigrations?.includes(step) ? (step as AutoMigration).plan : undefined;
  let stage = "";
  try {
    const startsFrom = planOf(chain[0])?.startsFrom;
    if (recorded && startsFrom && startsFrom !== fingerprintOf(recorded)) {
      throw refusal(
        `The file's version ${version} is not the exported version ${version} that the automatic step was planned ` +
          "from. Add a hand-written migration from that version, or delete a file left over from development.",
      );
    }
    // The planner gets details right by itself. An adopted file may have had its own all along.
    const checksDetails = recorded && chain.some((step) => !planOf(step));
    const accepted = new Set(checksDetails ? (await run(differences(recorded))).map(({ text }) => text) : []);
    const traps = recorded ? await run(encryptionTraps(recorded, schema)) : [];
    const orphans = await run(countOrphans());

    let known = recorded;
    for (const step of chain) {
      stage = chain.length > 1 ? `, in the step from ${step.from} to ${step.to}` : "";
      const plan = planOf(step);
      if (!plan) await run(suspendFts());
      await (plan
        ? run((await import("./run-plan.js")).followPlan(plan))
        : runUsersCode(() => runHandWritten(step, db)));
      if (plan && known) known = afterPlan(known, plan);
    }
    if ((chain.at(-1)?.to ?? version) !== definition.version) {
      stage = ", in autoUpgrade()";
      await run((await import("./auto-upgrade.js")).autoUpgrade(known, schema));
    }
    stage = "";
    if (known) await run(dropVanished(known, schema));
    await run(syncFts(schema));
    await run(syncViews(schema.views));
    for (const callback of options.callbacks) {
      if (callback.onUpgrade) await runUsersCode(() => callback.onUpgrade!(db, version, definition.version));
    }

    await run(
      assertFits(schema, known, ({ kind, text }) => kind !== "detail" || (!!checksDetails && !accepted.has(text))),
    );
    await run(createMissingIndices(schema));
    await run(syncFts(schema, true));
    await run(assertNoneSprung(traps));
    await run(assertNoNewOrphans(orphans));
  } catch (cause) {
    throw migrationFailure(
      `Migrating ${definition.name} from version ${version} to ${definition.version} failed${stage}`,
      cause,
    );
  }
}

export function migrationFailure(headline: string, cause: unknown): RoomError {
  if (cause instanceof RoomError && cause.code === "CORRUPT") return cause;
  const reason = messageOf(cause).replaceAll("ts_room_new_", "").trimEnd();
  return new RoomError("MIGRATION_FAILED", `${headline}, and the file is as it was. ${reason}`, { cause });
}

/** A plan holds only what it touches; the rest of the schema stays. */
function afterPlan(known: Schema, { before, after }: Plan): Schema {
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
