// Compiles many small databases in one program, and then again as they are after a change.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildProject, createProject, loadProject } from "../support/program.js";

const plugin = { schemaLocation: "schemas" };
const URL_CONVERTER = `/** @TypeConverter */
  static readonly url = { toColumn: (url: URL): string => url.href, fromColumn: (text: string): URL => new URL(text) };`;

/** `properties` may start with declarations of types, which end at `---`. */
function moduleOf(name, properties, database, suppressed = "") {
  const [types, own] = properties.includes("---") ? properties.split("---") : ["", properties];
  return `import { RoomDatabase, type Table } from "ts-room";
${types}
/** @Entity({ tableName: "t" }) */
export interface Row {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  ${own.replaceAll("/**", "\n/**")}
}
/** @Database(${database}) ${suppressed && `@SuppressWarnings("${suppressed}")`} */
export abstract class ${name} extends RoomDatabase<[Row]> {
  ${own.includes("URL") ? URL_CONVERTER : ""}
  abstract readonly rows: Table<Row>;
}`;
}

/** Each database is `{ properties, version, fill, suppressed }`. The one at position 3 is the class `Db3`. */
export function projectOf(databases, earlier) {
  const modules = databases.map(({ properties, version = 1, fill, suppressed, byHand }, at) => {
    const step = `{ from: 1, to: 2${fill ? `, fill: { t: ${JSON.stringify(fill)} }` : ""} }`;
    const header = version === 1 || byHand ? `{ version: ${version} }` : `{ version: 2, autoMigrations: [${step}] }`;
    return [`db${at}.ts`, moduleOf(`Db${at}`, properties, header, suppressed)];
  });
  const main = databases.map((_, at) => `export { Db${at} } from "./db${at}.js";`).join("\n");
  const folder = createProject({ ...Object.fromEntries(modules), "main.ts": main }, { plugin });
  if (earlier) cpSync(join(earlier, "schemas"), join(folder, "schemas"), { recursive: true });
  return folder;
}

export async function loadDatabases(folder) {
  const main = await loadProject(folder);
  return Object.keys(main).map((_, at) => main[`Db${at}`]);
}

/** Gives the errors and the strict checks of the database at a position. */
export function diagnoseDatabases(folder) {
  const { errors } = buildProject(folder, { emit: false, plugin: { strict: true } });
  return (at) => errors.filter(({ file }) => file === `db${at}.ts`);
}

const exportPath = (folder, at) => join(folder, "schemas", `Db${at}`, "1.json");
export const exportOf = (folder, at) => JSON.parse(readFileSync(exportPath(folder, at), "utf8"));

/** Makes the export of version 1 what it would be without recorded meanings. */
export function toFormat1(folder, at) {
  const withoutMeanings = (key, value) => (key === "meaning" || key === "partOf" ? undefined : value);
  writeFileSync(exportPath(folder, at), JSON.stringify({ ...exportOf(folder, at), format: 1 }, withoutMeanings));
}
