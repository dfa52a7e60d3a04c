import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect } from "chai";
import { temporaryFolder } from "../support/files.js";
import { buildProject, createProject, expectNoErrors, runNode, writeFiles } from "../support/program.js";
import { edit, tsRoom } from "./support.js";

const APP = `import { RoomDatabase } from "ts-room";
/** @Entity({ tableName: "note" }) */
export interface Note {
  /** @PrimaryKey */
  id: number;
  head: string;
}
/** @Database({ version: 1 }) */
export abstract class App extends RoomDatabase<[Note]> {}
`;

const CREATE = `import { Room } from "ts-room";
import { App } from "./app.js";
const db = await Room.databaseBuilder(App, "v1.db").build();
await db.exec("INSERT INTO note VALUES (1, 'a'), (2, ''), (3, 'c')");
await db.close();`;

const builderWith = (calls) => `import { Room } from "ts-room";
import { betterSqlite3 } from "ts-room/better-sqlite3";
import { libsql } from "ts-room/libsql";
import { App } from "../app.js";
import { tidy } from "./steps.js";
export default (file: string) => Room.databaseBuilder(App, file)${calls};`;

describe("ts-room status and migrate", () => {
  let folder;

  before(async () => {
    const options = { plugin: { schemaLocation: "schemas" }, compilerOptions: { lib: ["es2022"] } };
    folder = createProject({ "app.ts": APP, "create.ts": CREATE }, options);
    expectNoErrors(buildProject(folder).errors);
    runNode(folder, ["dist/create.js"]);
    edit(folder, "app.ts", "head:", "title:");
    await tsRoom(folder, "bump", "--rename", "note.head=title");
    // A hidden folder is no part of the project.
    writeFiles(folder, {
      ".tools/tidy.sql": "DELETE FROM note WHERE title = ''",
      ".tools/steps.ts": `import { readFile } from "node:fs/promises";
        const text = await readFile(new URL("tidy.sql", import.meta.url), "utf8");
        export const tidy = { from: 1, to: 2, after: (db: any) => db.exec(text) };
        export default [tidy];`,
      ".tools/builder.ts": builderWith(".driver(betterSqlite3()).addMigrations(tidy)"),
      ".tools/failing.ts": builderWith(
        `.addMigrations({ ...tidy, after: (db) => db.exec("DELETE FROM note; SELECT nope") })`,
      ),
      ".tools/replica.ts": builderWith(`.driver(libsql({ syncUrl: "libsql://db.invalid" }))`),
      ".tools/destructive.ts": builderWith(".fallbackToDestructiveMigration()"),
      ".tools/opens.ts": `import { Room } from "ts-room";
        import { App_Impl } from "../app.impl.js";
        import steps from "./steps.js";
        export const db = await Room.databaseBuilder(App_Impl, "production.db").addMigrations(...steps).build();
        throw new Error("The application has started.");`,
      ".tools/nothing.ts": "export const answer = 42;",
    });
  });

  /** A file of version 1, alone in a folder. */
  function oldFile(sql) {
    const file = join(temporaryFolder(), "app.db");
    copyFileSync(join(folder, "v1.db"), file);
    if (sql) new Database(file).exec(sql).close();
    return file;
  }

  const contents = (file) => readdirSync(join(file, "..")).map((name) => [name, readFileSync(join(file, "..", name))]);

  async function withoutChange(file, name, ...options) {
    const before = contents(file);
    const { status, stdout, stderr } = await tsRoom(folder, name, file, ...options);
    expect(contents(file)).to.deep.equal(before);
    return { status, text: stdout + stderr };
  }

  it("list the steps, try them on a copy, and run them", async () => {
    const file = oldFile();
    const builder = ["--builder", ".tools/builder.ts"];
    const pending = await withoutChange(file, "status", ...builder);
    expect(pending.text).to.match(/- column note.head[^]*1 to 2, automatic\n {2}1 to 2, hand-written after step\n$/);
    const temporary = (process.env.TMPDIR = temporaryFolder());
    const dry = await withoutChange(file, "migrate", "--dry-run", ...builder).finally(() => delete process.env.TMPDIR);
    expect(dry.text).to.match(/note +3 +2 +-1\n/);
    expect(readdirSync(temporary)).to.deep.equal([]);
    const real = await tsRoom(folder, "migrate", file, ...builder);
    const current = await withoutChange(file, "status", ...builder);
    expect([pending, dry, real, current].map(({ status }) => status)).to.deep.equal([3, 0, 0, 0]);
    expect(new Database(file).prepare("SELECT title FROM note").pluck().all()).to.deep.equal(["a", "c"]);
  });

  it("see what is only in the write-ahead log, and not what is uncommitted", async () => {
    const file = oldFile();
    const writer = new Database(file);
    writer.exec("INSERT INTO note VALUES (4, 'd'); BEGIN; INSERT INTO note VALUES (5, 'e')");
    expect((await withoutChange(file, "migrate", "--dry-run")).text).to.match(/note +4 +4\n/);
    writer.close();
  });

  it("take a list of steps, and stop a module at the point where it opens its database", async () => {
    for (const module of ["steps", "opens"]) {
      const { text } = await withoutChange(oldFile(), "migrate", "--dry-run", "--builder", `.tools/${module}.ts`);
      expect(text).to.match(/note +3 +2/);
    }
    expect(existsSync(join(folder, "production.db"))).to.equal(false);
  });

  it("leave a file alone when a step fails, no step fits, or the builder will not do", async () => {
    const newer = "PRAGMA user_version = 9; UPDATE ts_room_schema SET version = 9";
    const abandoned =
      "ALTER TABLE note RENAME head TO name; UPDATE ts_room_schema SET schema = replace(schema, 'head', 'name')";
    const cases = [
      [undefined, ["migrate", "--builder", ".tools/failing.ts"], 1, "no such column: nope"],
      [newer, ["migrate", "--builder", ".tools/destructive.ts"], 1, "No migrations lead from version 9"],
      [newer, ["status", "--builder", ".tools/destructive.ts"], 1, "may drop its rows"],
      [abandoned, ["status"], 1, "is not the exported version 1"],
      [undefined, ["migrate", "--dry-run", "--builder", ".tools/replica.ts"], 2, "local file"],
      [undefined, ["migrate", "--builder", ".tools/nothing.ts"], 2, "gives no builder"],
      [undefined, ["migrate", "--builder", "nowhere.ts"], 2, "does not exist"],
    ];
    for (const [sql, args, expected, message] of cases) {
      const { status, text } = await withoutChange(oldFile(sql), ...args);
      expect([status, text.includes(message)], text).to.deep.equal([expected, true]);
    }
  });

  it("make no database where the file is missing, empty or something else", async () => {
    const file = join(temporaryFolder(), "app.db");
    for (const content of [undefined, "", "no database"]) {
      if (content !== undefined) writeFileSync(file, content);
      for (const name of ["status", "migrate"]) expect(await withoutChange(file, name)).to.include({ status: 1 });
    }
    for (const command of [["status"], ["migrate", "--dry-run"]])
      expect((await withoutChange(file, ...command)).text).to.include(`${file} is cut short`);
  });

  it("refuse to go without the hand-written steps that the project has", async () => {
    edit(folder, "create.ts", ".build()", ".addMigrations().build()");
    const { status, text } = await withoutChange(oldFile(), "migrate");
    edit(folder, "create.ts", ".addMigrations()", "");
    expect([status, text.split(",")[0]]).to.deep.equal([2, "create.ts:3 uses addMigrations"]);
  });
});
