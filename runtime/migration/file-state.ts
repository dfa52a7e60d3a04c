import { isPlatformTable, listObjects } from "../catalogue/objects.js";
import { runSteps, type CatalogueCache } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { recordFormatOf } from "../schema/record-format.js";
import type { Schema } from "../schema/schema.js";
import type { SqlRunner } from "../types.js";
import type { SchemaHost } from "./schema-host.js";

/** The highest format of the record that this release reads. */
const NEWEST_FORMAT = 2;

/** What the record says beside the schema, as further members of the same JSON object. */
interface RecordFlags {
  /** `user_version` belongs to another tool, so every reader takes the version from the record. */
  readonly ignoresUserVersion?: boolean;
  /** The schema has changed since it got its version, so it may not be the one that was exported. */
  readonly hasUnversionedChanges?: boolean;
}

/** What the table `ts_room_schema` holds. */
export interface SchemaRecord extends RecordFlags {
  readonly version: number;
  readonly schema: Schema;
}

/** What a file says about itself. */
export interface FileState extends RecordFlags {
  readonly empty: boolean;
  readonly version: number;
  /** The schema that ts-room last accepted for it. Absent in another tool's file. */
  readonly recorded?: Schema;
  /** `user_version` was lost, as by a dump and restore, and `version` is the recorded one. */
  readonly versionLost?: boolean;
  /** The version in the record, which is not `version` if something else has set `user_version`. */
  readonly recordedVersion?: number;
}

/** A file that ts-room has created or adopted. */
export type RecordedFileState = FileState & { readonly recorded: Schema };

export async function readFileState(
  db: SqlRunner,
  host: Pick<SchemaHost, "hasUserVersion">,
  cache?: CatalogueCache,
): Promise<FileState> {
  const objects = await runSteps(db, listObjects(), cache);
  const names = objects.filter(({ type }) => type === "table" || type === "view").map(({ name }) => name);
  const version = host.hasUserVersion ? Number((await db.query("PRAGMA user_version"))[0]?.user_version) : 0;
  if (!names.includes("ts_room_schema")) return { empty: names.every(isPlatformTable), version };

  const [record] = await db.query("SELECT * FROM ts_room_schema");
  if (Number(record?.format) > NEWEST_FORMAT) {
    throw new RoomError("UNSUPPORTED", "The database was written by a newer ts-room. Update ts-room to open it.");
  }
  const { ignoresUserVersion, hasUnversionedChanges, ...recorded } = parseRecord(record?.schema);
  if (Number(record?.format) === 2) (await import("../schema/schema-shape.js")).assertKnownRecord(recorded);
  const usesUserVersion = host.hasUserVersion && !ignoresUserVersion;
  const recordedVersion = Number(record?.version);
  return {
    empty: false,
    version: (usesUserVersion && version) || recordedVersion,
    recorded,
    recordedVersion,
    versionLost: usesUserVersion && version === 0,
    ignoresUserVersion,
    hasUnversionedChanges,
  };
}

function parseRecord(text: unknown): Schema & RecordFlags {
  try {
    const schema = JSON.parse(String(text)) as Schema;
    if ([schema.tables, schema.ftsTables, schema.views].every(Array.isArray)) return schema;
  } catch {
    // Reported below, like JSON of another shape.
  }
  throw new RoomError(
    "CORRUPT",
    "The table ts_room_schema is damaged. Restore a backup, or drop that table to have the file adopted anew.",
  );
}

/** Marks the file as holding this version of the schema. */
export async function writeFileState(
  db: SqlRunner,
  host: Pick<SchemaHost, "hasUserVersion">,
  { version, schema, ignoresUserVersion, hasUnversionedChanges }: SchemaRecord,
): Promise<void> {
  const flags = {
    ...(ignoresUserVersion && { ignoresUserVersion }),
    ...(hasUnversionedChanges && { hasUnversionedChanges }),
  };
  await db.exec(
    "CREATE TABLE IF NOT EXISTS ts_room_schema " +
      "(id INTEGER PRIMARY KEY, format INTEGER NOT NULL, version INTEGER NOT NULL, schema TEXT NOT NULL)",
  );
  await db.exec({
    sql: "REPLACE INTO ts_room_schema VALUES (1, ?, ?, ?)",
    parameters: [recordFormatOf(schema), version, JSON.stringify({ ...schema, ...flags })],
  });
  if (host.hasUserVersion && !ignoresUserVersion) await db.exec(`PRAGMA user_version = ${version}`);
}
