import { literal, sameName } from "../sql-text/identifier.js";
import type { CatalogueQuery } from "./query.js";
import { lookUp, type Steps } from "./steps.js";

/** A row of `sqlite_master`. */
export interface LiveObject {
  readonly type: "table" | "index" | "view" | "trigger";
  readonly name: string;
  readonly tableName: string;
  readonly sql: string;
}

/** Ask about `temp` only where the engine has TEMP objects: a Durable Object refuses the question. */
export type DatabaseName = "main" | "temp";

// The names that every version of SQLite knows.
const MASTER = { main: "sqlite_master", temp: "sqlite_temp_master" };

const listing = (database: DatabaseName, condition: string): string =>
  `SELECT type, name, tbl_name, sql FROM ${MASTER[database]} WHERE ${condition}`;

const resultOf: CatalogueQuery<LiveObject[]>["resultOf"] = (rows) =>
  rows.map(([type, name, tableName, sql]) => ({ type, name, tableName, sql }) as LiveObject);

/** Everything but SQLite's own objects, in the order of creation. */
export function objectsIn(database: DatabaseName): CatalogueQuery<LiveObject[]> {
  return {
    sql: `${listing(database, "sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_'")} ORDER BY rowid`,
    resultOf,
  };
}

/** The triggers on a table or view, other than ts-room's own. A TEMP trigger may be on a table of `main`. */
export function triggersOn(table: string, databases: readonly DatabaseName[]): CatalogueQuery<LiveObject[]> {
  const condition = `type = 'trigger' AND tbl_name = ${literal(table)} COLLATE NOCASE AND name NOT GLOB 'ts_room_*'`;
  return { sql: databases.map((database) => listing(database, condition)).join(" UNION ALL "), resultOf };
}

/** The objects in the file. */
export const listObjects = (): Steps<readonly LiveObject[]> => lookUp(objectsIn("main"));

/** Triggers have names of their own; all else shares one set of names. */
export function findObject(objects: readonly LiveObject[], name: string): LiveObject | undefined {
  return objects.find((object) => object.type !== "trigger" && sameName(object.name, name));
}

export const isVirtual = (object: LiveObject): boolean => object.sql.startsWith("CREATE VIRTUAL");
export const isOurs = (name: string): boolean => name.startsWith("ts_room_");

/** Tables that an engine or a platform makes in every database. */
export const isPlatformTable = (name: string): boolean => /^(sqlite_|_cf_|__miniflare|android_metadata$)/.test(name);
