import { isPlatformTable, listObjects } from "../catalogue/objects.js";
import { runSteps, type CatalogueCache } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import type { Schema } from "../schema/schema.js";
import type { SqlRunner } from "../types.js";
import type { SchemaHost } from "./schema-host.js";

const RECORD_FORMAT = 1;

/** What a file says about itself. */
export interface FileState {
  readonly empty: boolean;
  readonly version: number;
  /** The schema that ts-room last accepted for it. Absent in another tool's file. */
  readonly recorded?: Schema;
  /** `user_version` was lost, as by a dump and restore, and `version` is the recorded one. */
  readonly versionLost?: boolean;
}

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
  if (Number(record?.format) > RECORD_FORMAT) {
    throw new RoomError("UNSUPPORTED", "The database was written by a newer ts-room. Update ts-room to open it.");
  }
  return {
    empty: false,
    version: version || Number(record?.version),
    recorded: parseRecord(record?.schema),
    versionLost: host.hasUserVersion && version === 0,
  };
}

function parseRecord(text: unknown): Schema {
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
  { version, schema }: { readonly version: number; readonly schema: Schema },
): Promise<void> {
  await db.exec(
    "CREATE TABLE IF NOT EXISTS ts_room_schema " +
      "(id INTEGER PRIMARY KEY, format INTEGER NOT NULL, version INTEGER NOT NULL, schema TEXT NOT NULL)",
  );
  await db.exec({
    sql: "REPLACE INTO ts_room_schema VALUES (1, ?, ?, ?)",
    parameters: [RECORD_FORMAT, version, JSON.stringify(schema)],
  });
  if (host.hasUserVersion) await db.exec(`PRAGMA user_version = ${version}`);
}
