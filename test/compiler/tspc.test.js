import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { createProject, runNode, tsconfig, tspc, writeFiles } from "../support/program.js";

// The database's module imports the entity, and only the entity imports this type.
const kind = (type) => ({ "kind.ts": `export type Kind = ${type};` });

const files = {
  ...kind("string"),
  "item.ts": `import type { Kind } from "./kind.js";
    /** @Entity({ tableName: "item" }) */
    export interface Item { /** @PrimaryKey */ id: number; kind: Kind }`,
  "dao.ts": `import type { Item } from "./item.js";
    /** @Dao */
    export interface ItemDao {
      /** @Query("SELECT kind, id FROM item") */
      kinds(): Promise<Pick<Item, "kind">[]>;
    }`,
  "main.ts": `import { Room, RoomDatabase } from "ts-room";
    import type { ItemDao } from "./dao.js";
    import type { Item } from "./item.js";
    /** @Database({ version: 1 }) */
    export abstract class AppDatabase extends RoomDatabase<[Item]> { abstract readonly items: ItemDao }
    Room.inMemoryDatabaseBuilder(AppDatabase).build().then(async (db) => {
      const [column] = await db.query("SELECT type FROM pragma_table_info('item') WHERE name = 'kind'");
      console.log(column!.type, await db.items.kinds());
      await db.close();
    });`,
};

const build = (folder, ...args) => runNode(folder, [tspc, ...args]);
const run = (folder) => runNode(folder, ["dist/main.js"]).output.trim();
const UNSTORABLE = /item\.ts\(3,\d+\): error TS90206/;

const OTHER_PLUGINS = {
  "copy-program.cjs": `module.exports = (program, host, _, { ts }) =>
    ts.createProgram(program.getRootFileNames(), program.getCompilerOptions(), host, program);`,
  "copy-classes.cjs": `module.exports = (_, __, { ts }) => ({ factory }) => (file) =>
    factory.updateSourceFile(file, file.statements.map((each) => !ts.isClassDeclaration(each) ? each :
      factory.createClassDeclaration(each.modifiers, each.name, undefined, each.heritageClauses, each.members)));`,
};

describe("tspc", () => {
  for (const declaration of [false, true]) {
    it(`works beside plugins that make the program and its classes anew, with declaration ${declaration}`, () => {
      const plugins = [
        { transform: "./copy-program.cjs", transformProgram: true },
        { transform: "./copy-classes.cjs" },
        ...tsconfig().compilerOptions.plugins,
      ];
      const folder = createProject({ ...files, ...OTHER_PLUGINS }, { compilerOptions: { declaration, plugins } });
      const { status, output } = build(folder);
      expect([status, output.match(/(warning|error) TS/g)]).to.deep.equal([0, ["warning TS"]]);
      expect(run(folder)).to.equal("TEXT []");
    });
  }

  it("prints a warning, exits with 0, and emits CommonJS that opens the database in its own file", () => {
    const folder = createProject(files, { type: "commonjs", plugin: { schemaLocation: "schemas" } });
    const { status, output } = build(folder);
    expect([status, output]).to.match(/^0,dao\.ts\(4,32\): warning TS90315: .*\[CURSOR_MISMATCH\]\n$/);
    expect(run(folder)).to.equal("TEXT []");
    expect(existsSync(join(folder, "schemas", "AppDatabase", "1.json"))).to.equal(true);
  });

  it("checks under --noEmit, beside TypeScript's own errors", () => {
    const folder = createProject({ ...files, ...kind("string[]"), "other.ts": "export const n: number = '';" });
    const { status, output } = build(folder, "--noEmit");
    expect(status).not.to.equal(0);
    expect(output).to.match(UNSTORABLE).and.include("TS2322");
    expect(existsSync(join(folder, "dist"))).to.equal(false);
  });

  for (const args of [["--incremental"], ["-b"]]) {
    it(`follows an indirect change under ${args}, and keeps failing until it is fixed`, () => {
      const folder = createProject(files, { compilerOptions: { composite: args[0] === "-b" } });
      expect(build(folder, ...args).status).to.equal(0);
      writeFiles(folder, kind("string[]"));
      for (const { status, output } of [build(folder, ...args), build(folder, ...args)]) {
        expect(status).not.to.equal(0);
        expect(output).to.match(UNSTORABLE);
      }
      writeFiles(folder, kind("number"));
      expect(build(folder, ...args).status).to.equal(0);
      expect(run(folder)).to.equal("INTEGER []");
    });
  }

  it("follows changes under --watch", async () => {
    const folder = createProject(files);
    const watcher = spawn(process.execPath, [tspc, "--watch", "--preserveWatchOutput"], { cwd: folder });
    const chunks = watcher.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
    async function nextBuild(change) {
      writeFiles(folder, change);
      let output = "";
      while (!output.includes("Watching for file changes"))
        output += (await chunks.next()).value ?? expect.fail(output);
      return output;
    }
    try {
      expect(await nextBuild({})).to.include("Found 0 errors");
      expect(await nextBuild(kind("string[]"))).to.match(UNSTORABLE);
      expect(await nextBuild(kind("number"))).to.include("Found 0 errors");
      expect(run(folder)).to.equal("INTEGER []");
      expect(await nextBuild({ "main.ts": files["main.ts"].replace("console.log(", "console.log(1, ") })).to.include(
        "Found 0 errors",
      );
      expect(run(folder)).to.equal("1 INTEGER []");
    } finally {
      watcher.kill();
    }
  });

  it("works with TypeScript 5.9, and the oldest module settings", () => {
    const compilerOptions = { module: "commonjs", moduleResolution: "node10", target: "es2017" };
    const folder = createProject(files, { type: "commonjs", compilerOptions });
    const env = { TSP_COMPILER_TS_PATH: new URL("../../node_modules/typescript-5", import.meta.url).pathname };
    expect(runNode(folder, [tspc, "--version"], env).output).to.include("5.9");
    expect(runNode(folder, [tspc], env).status).to.equal(0);
    expect(run(folder)).to.equal("TEXT []");
  });

  it("names the fix when transformProgram is missing, at build time and at run time", () => {
    const folder = createProject(files, { plugin: { transformProgram: undefined } });
    const { status, output } = build(folder);
    expect(status).not.to.equal(0);
    expect(output).to.include('"transformProgram": true').and.include("[BAD_PLUGIN_CONFIG]");
    expect(run(folder)).to.include("NOT_COMPILED").and.include("transformProgram").and.include("tspc");
  });

  it("reads a referenced project from its source", () => {
    const folder = createProject({
      "lib/tsconfig.json": tsconfig({ compilerOptions: { composite: true, removeComments: true, plugins: [] } }),
      "lib/item.ts": `/** @Entity({ tableName: "item" }) */
        export class Item { /** @PrimaryKey */ id = 0; private kind = new Date(); }`,
      "app/tsconfig.json": { ...tsconfig(), references: [{ path: "../lib" }] },
      "app/dao.ts": `import type { Item } from "../lib/dist/item.js";
        /** @Dao */ export interface ItemDao { /** @Query("SELECT * FROM item") */ kinds(): Promise<Item[]> }`,
      "app/main.ts": files["main.ts"].replace("./item.js", "../lib/dist/item.js"),
    });
    rmSync(join(folder, "tsconfig.json"));
    expect(build(folder, "-b", "app")).to.deep.equal({ status: 0, output: "" });
    expect(readFileSync(join(folder, "app", "dist", "main.js"), "utf8"))
      .to.include('import * as itemModule from "../lib/dist/item.js"')
      .and.include("kind: room.readDate(");
  });
});
