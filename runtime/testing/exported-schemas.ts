import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { RoomError } from "../error.js";
import { parseSchemaFile } from "../schema/schema-file.js";
import type { Schema } from "../schema/schema.js";

/** The schemas that builds have exported for one database, by version, oldest first. */
export function readExportedSchemas(schemaLocation: string, databaseName: string): Map<number, Schema> {
  if (typeof schemaLocation !== "string") {
    throw new RoomError("BAD_VALUE", 'The option "schemaLocation" must be the folder that the plugin option names.');
  }
  const folder = resolve(schemaLocation, databaseName);
  const files = existsSync(folder) ? readdirSync(folder).filter((name) => /^[1-9]\d*\.json$/.test(name)) : [];
  if (files.length === 0) {
    throw new RoomError(
      "IO",
      `There are no exported schemas in ${folder}. Build with the plugin option schemaLocation.`,
    );
  }
  const versions = files.map((name) => Number.parseInt(name)).sort((left, right) => left - right);
  return new Map(versions.map((version) => [version, readSchema(join(folder, `${version}.json`))]));
}

function readSchema(path: string): Schema {
  const bytes = readFileSync(path);
  // As the compiler does, which reads the same files.
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  const result = parseSchemaFile(new TextDecoder(encoding).decode(bytes));
  if ("schema" in result) return result.schema;
  throw new RoomError("BAD_VALUE", `The exported schema ${path} cannot be read: ${result.fault}.`);
}
