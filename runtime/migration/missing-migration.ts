import { RoomError } from "../error.js";
import { chainsFrom, liesWithin } from "./chain.js";
import type { FileState } from "./file-state.js";
import type { Opening } from "./prepare-schema.js";

/** The error for a file that no steps lead from. `incompatible` is why `allowNewerFile()` did not help. */
export function missingMigration(
  state: FileState,
  { definition, options }: Opening,
  incompatible: string | undefined,
): RoomError {
  const { version, recorded, recordedVersion } = state;
  const steps = [...options.migrations, ...(definition.autoMigrations ?? [])].map(({ from, to }) => `${from}→${to}`);
  const reached = Math.max(
    ...chainsFrom(version, definition.version, options.migrations, definition.autoMigrations ?? []).keys(),
  );
  const resumed = [...options.migrations, ...(definition.autoMigrations ?? [])].filter((step) =>
    liesWithin(step, reached, definition.version),
  );
  const gap = `from: ${reached}, to: ${Math.min(definition.version, ...resumed.map(({ from }) => from))}`;
  const sentences = [
    `No migrations lead from version ${version} of the file to version ${definition.version} of ${definition.name}.`,
    steps.length > 0 && `Known steps: ${steps.join(", ")}.`,
    version < definition.version
      ? `Add { ${gap} } to autoMigrations in @Database, which \`ts-room bump\` does when it raises the version; or ` +
        `call addMigrations({ ${gap}, async migrate(db) {} }) or autoUpgrade() on the builder.`
      : "The file is newer than this code: update the application, or add a migration that downgrades.",
    version > definition.version &&
      (incompatible
        ? `allowNewerFile() cannot open it: ${incompatible}.`
        : "allowNewerFile() opens a newer file that is still compatible."),
    !recorded && options.destructiveFallback && "The destructive fallback never runs on another tool's file.",
    version !== (recordedVersion ?? 0) &&
      "The version is the file's user_version, which ts-room did not set. If another tool owns it, use ignoreUserVersion().",
  ];
  return new RoomError("MISSING_MIGRATION", sentences.filter(Boolean).join(" "));
}
