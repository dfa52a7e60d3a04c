import { runSteps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { schemaChanges, shortList } from "../schema/differences.js";
import { sameSchema } from "../schema/identity.js";
import type { SqlRunner } from "../types.js";
import { acceptMeanings } from "./accept-meanings.js";
import type { RecordedFileState } from "./file-state.js";
import { followsFile } from "./follows-file.js";
import { assertNothingMissing } from "./outside-changes.js";
import type { Opening, Remedy } from "./prepare-schema.js";

/** Either the file needs a `remedy`, or it can be used as it is, and may have a better `record`. */
interface Verdict {
  readonly remedy?: Remedy;
  readonly record?: Remedy["record"];
}

/** Decides about a file of the declared version whose record is not the declared schema to the letter. */
export async function judgeChangedSchema(db: SqlRunner, state: RecordedFileState, opening: Opening): Promise<Verdict> {
  const { host, definition, options, cache } = opening;
  const { name, version, schema } = definition;
  const { recorded } = state;
  const isSame = sameSchema(recorded, schema);
  if (isSame || (await runSteps(db, followsFile(recorded, schema), cache))) {
    // Before any row is looked at, since that would fail on a missing column with a worse message.
    await assertNothingMissing(db, opening);
    const accepted = await runSteps(db, acceptMeanings(recorded, schema), cache);
    if (isSame) return { record: accepted && { schema: accepted } };
    return { record: { schema: accepted ?? schema, hasUnversionedChanges: true } };
  }

  if (!options.allowUnversionedChanges) {
    throw new RoomError(
      "SCHEMA_MISMATCH",
      `${name} differs from the schema in the file, though both have version ${version} (- file, + code):` +
        `${shortList(schemaChanges(recorded, schema))}\nRaise the version in @Database, and add a migration or ` +
        "autoUpgrade(); `ts-room bump` does that. In development, allowUnversionedChanges() on the builder applies " +
        "changes that lose nothing without a new version.",
    );
  }
  if (host.readOnly) {
    throw new RoomError(
      "READ_ONLY",
      `${name} differs from the schema in the file. Open it once without readOnly() to apply the changes.`,
    );
  }
  const { upgrade } = await import("./upgrade.js");
  const step = { kind: "automatic", from: version, to: version } as const;
  return {
    remedy: {
      foreignKeysOff: true,
      record: { hasUnversionedChanges: true },
      apply: (writer, writerCache) => upgrade(writer, writerCache, state, opening, [step]),
    },
  };
}
