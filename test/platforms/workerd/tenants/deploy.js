// Builds the tenants' worker as a user would: with ts-room's compiler, against Cloudflare's types, then a bundler.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildProject, createProject, expectNoErrors, writeFiles } from "../../../support/program.js";
import { bundle } from "../workerd.js";

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const types = fileURLToPath(new URL("../node_modules/@cloudflare/workers-types", import.meta.url));

/** A title becomes required, which takes a rebuild of the table that the tasks cascade from. */
const toVersion2 = (source) =>
  source
    .replace("title: string | null", "title: string")
    .replace(
      "version: 1",
      `version: 2, autoMigrations: [{ from: 1, to: 2, fill: { project: { title: "ifnull(title, 'untitled')" } } }]`,
    );

/** Its migration fails for a tenant with two projects of one title. */
const toVersion3 = (source) =>
  source
    .replace("title: string", "/** @ColumnInfo({ unique: true, collate: 'NOCASE' }) */\n  title: string")
    .replace("version: 2, autoMigrations: [", "version: 3, autoMigrations: [{ from: 2, to: 3 }, ");

/** The worker's script at each version of the schema, from 1. */
export async function buildVersions() {
  const files = Object.fromEntries(["object.ts", "worker.js", "actions.js"].map((name) => [name, read(name)]));
  const compilerOptions = { lib: ["es2023", "esnext.disposable"], types: [types] };
  const folder = createProject(files, { compilerOptions, plugin: { schemaLocation: "schemas" } });
  const first = read("database.ts");
  const scripts = [];
  for (const source of [first, toVersion2(first), toVersion3(toVersion2(first))]) {
    writeFiles(folder, { "database.ts": source });
    expectNoErrors(buildProject(folder).errors);
    scripts.push(await bundle({ entryPoints: [join(folder, "worker.js")] }));
  }
  return scripts;
}
