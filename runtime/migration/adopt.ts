import { messageOf, runSteps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { differences, shortList } from "../schema/differences.js";
import type { SqlRunner } from "../types.js";
import { createMissingIndices, syncFts, syncViews } from "./derived.js";
import { warnOfMissingFeatures } from "./missing-features.js";
import type { Opening, Remedy } from "./prepare-schema.js";

/** What keeps another tool's file from being used as it is. Read-only, nothing that it lacks can be made. */
export async function misfits(db: SqlRunner, { host, definition }: Opening): Promise<string[]> {
  const found = await runSteps(db, differences(definition.schema));
  return found.filter(({ kind }) => kind === "unfit" || (kind === "absent" && host.readOnly)).map(({ text }) => text);
}

export function misfitError({ definition }: Opening, lines: readonly string[], cause?: unknown): RoomError {
  return new RoomError(
    "SCHEMA_MISMATCH",
    `The file was made by another tool, and does not fit ${definition.name}:${shortList(lines)}\n` +
      "It was left as it is. `ts-room pull` writes declarations that fit it.",
    cause === undefined ? {} : { cause },
  );
}

/** Takes over a file that fits. Read-only, it is used as it is. */
export async function adopt(db: SqlRunner, opening: Opening): Promise<Remedy | undefined> {
  const { host, definition, cache } = opening;
  if (!host.readOnly) return adoption(opening);
  await runSteps(db, warnOfMissingFeatures(definition.name, definition.schema, true), cache);
  return undefined;
}

function adoption(opening: Opening): Remedy {
  const { name, schema } = opening.definition;
  return {
    async apply(db) {
      try {
        await runSteps(db, createMissingIndices(schema));
        await runSteps(db, syncFts(schema, true));
        await runSteps(db, syncViews(schema.views, true));
      } catch (cause) {
        const isMisfit = cause instanceof RoomError && (cause.code === "CONSTRAINT" || cause.code === "SQL");
        throw isMisfit ? misfitError(opening, [messageOf(cause)], cause) : cause;
      }
      // Only now can it be told whether the views that were missing work on this file.
      const lines = await misfits(db, opening);
      if (lines.length > 0) throw misfitError(opening, lines);
      await runSteps(db, warnOfMissingFeatures(name, schema, false));
    },
  };
}
