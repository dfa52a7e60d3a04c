import { expect } from "chai";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Room } from "ts-room";
import { testAllMigrations } from "ts-room/testing";
import { catalogue } from "../../dist/transformer/diagnostics/catalogue.js";
import { forEachDriver } from "../support/drivers.js";
import { buildProject, createProject, expectNoErrors, loadProject } from "../support/program.js";
import { newFile } from "./support.js";

const program = (database, properties, table = "note") => `import { RoomDatabase, type Table } from "ts-room";
/** @Entity({ tableName: "${table}" }) */
export interface Note {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  ${properties}
}
/** @Database(${database}) */
export abstract class App extends RoomDatabase<[Note]> {
  abstract readonly notes: Table<Note>;
}`;
const plugin = { schemaLocation: "schemas" };
const V1 = "head: string;\nat: Date;";

describe("a project with exported schemas", () => {
  let first, exported;
  const projectWith = (source, files = { "schemas/App/1.json": exported }, options = { plugin }) =>
    createProject({ "main.ts": source, ...files }, options);
  before(async () => {
    const folder = createProject(program("{ version: 1 }", V1), { plugin });
    first = await loadProject(folder);
    exported = readFileSync(join(folder, "schemas", "App", "1.json"), "utf8");
  });

  it("exports the schema alone", () => {
    expect(JSON.parse(exported)).to.have.keys("format", "tables", "ftsTables", "views");
    expect(exported).not.to.match(/App|Note|main/);
  });

  it("exports nothing without emitting, or from a build that fails", () => {
    const checked = createProject(program("{ version: 1 }", V1), { plugin, compilerOptions: { noEmit: true } });
    expectNoErrors(buildProject(checked).errors);
    const failing = createProject(`${program("{ version: 1 }", V1)}\nexport const n: number = "";`, { plugin });
    expect(buildProject(failing).errors).to.have.length(1);
    expect([checked, failing].map((folder) => existsSync(join(folder, "schemas")))).to.deep.equal([false, false]);
  });

  let second;
  async function compileSecondVersion() {
    const step = `{ from: 1, to: 2, renameTables: { note: "memo" }, renameColumns: { note: { head: "title" } },
      fill: { memo: { slug: "lower(head)", at: "at / 1000" } } }`;
    const properties = 'title: string;\nslug: string;\n/** @ColumnInfo({ storeAs: "seconds" }) */\nat: Date;';
    const folder = projectWith(program(`{ version: 2, autoMigrations: [${step}] }`, properties, "memo"));
    return { App: (await loadProject(folder)).App, schemaLocation: join(folder, "schemas") };
  }

  forEachDriver("at its second version", (driver) => {
    it("migrates a file of the first", async () => {
      const file = newFile();
      const old = await Room.databaseBuilder(first.App, file).driver(driver).build();
      await old.notes.save({ head: "Milk", at: new Date(5000) });
      await old.close();

      const { App, schemaLocation } = await (second ??= compileSecondVersion());
      const db = await Room.databaseBuilder(App, file).driver(driver).build();
      expect(await db.notes.all()).to.deep.equal([{ id: 1, title: "Milk", slug: "milk", at: new Date(5000) }]);
      await db.close();
      expect(readdirSync(join(schemaLocation, "App"))).to.deep.equal(["1.json", "2.json"]);
      expect(await testAllMigrations(App, { schemaLocation, driver })).to.deep.equal([1]);
    });
  });

  const stepping = (hints = "") => `{ version: 2, autoMigrations: [{ from: 1, to: 2${hints} }] }`;
  const STEP = "{ from: 1, to: 2";
  const cases = {
    SCHEMA_CHANGED: ["1", program("{ version: 1 }", "head: string;")],
    MISSING_SCHEMA_LOCATION: [`[${STEP}`, program(stepping(), V1), {}, {}],
    MISSING_SCHEMA_FILE: ["1", program(stepping(), V1), {}],
    DAMAGED_SCHEMA_FILE: ["1", program(stepping(), V1), { "schemas/App/1.json": "{" }],
    BAD_AUTO_MIGRATION: ["3", program("{ version: 2, autoMigrations: [{ from: 1, to: 3 }] }", V1)],
    BAD_MIGRATION_HINT: ['"haed"', program(stepping(', deleteColumns: { note: ["haed"] }'), "at: Date;")],
    VANISHED_TABLE: [STEP, program(stepping(), V1, "memo")],
    VANISHED_COLUMN: [STEP, program(stepping(), "at: Date;")],
    MISSING_FILL: [STEP, program(stepping(), `${V1}\nstars: number;`)],
    STORED_FORM_CHANGED: [STEP, program(stepping(), `/** @Json */\n${V1}`)],
    ENCRYPTION_CHANGED: [STEP, program(stepping(), `/** @Encrypted */\n${V1}`)],
    AUTO_MIGRATION_FAILS: [STEP, program(stepping(', fill: { note: { head: "max(head)" } }'), V1)],
    NULL_FILL: ["NULL", program(stepping(', fill: { note: { head: "NULL" } }'), V1)],
  };
  // fills.test.js has the changes of meaning.
  for (const kind of Object.keys(cases)) {
    it(`reports ${kind} where its cause is`, () => {
      const [start, ...project] = cases[kind];
      const { errors } = buildProject(projectWith(...project), { emit: false });
      expect(errors.map(({ name, code }) => [name, code])).to.deep.equal([[kind, catalogue[kind].code]]);
      expect(errors[0].token.replace(/^"|"$/g, "").slice(0, start.length)).to.equal(start.replace(/^"|"$/g, ""));
    });
  }
});
