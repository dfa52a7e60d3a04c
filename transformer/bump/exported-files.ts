import { existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { parseSchemaFile } from "../../runtime/schema/schema-file.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { ts } from "../compiler-api.js";
import { BumpRefusal } from "./refusal.js";

/** The exported schemas of one database, as they will be once `changes` are written. */
export class ExportedFiles {
  /** By path. A file without a text is to be removed. */
  readonly changes = new Map<string, string | undefined>();

  constructor(private readonly folder: string) {}

  pathOf(version: number): string {
    return join(this.folder, `${version}.json`);
  }

  read(path: string): string | undefined {
    return this.changes.has(path) ? this.changes.get(path) : ts.sys.readFile(path);
  }

  /** In rising order. */
  get versions(): number[] {
    return (existsSync(this.folder) ? readdirSync(this.folder) : [])
      .filter((name) => /^[1-9]\d*\.json$/.test(name) && this.read(join(this.folder, name)) !== undefined)
      .map((name) => parseInt(name))
      .sort((left, right) => left - right);
  }

  schemaOf(version: number, text = this.read(this.pathOf(version))): Schema | undefined {
    const parsed = text === undefined ? undefined : parseSchemaFile(text);
    if (!parsed || "schema" in parsed) return parsed?.schema;
    const path = relative(".", this.pathOf(version));
    throw new BumpRefusal(`${path} cannot be read: ${parsed.fault}. Restore it from version control.`);
  }
}
