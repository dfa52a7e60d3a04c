import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { buildProject, createProject, expectNoErrors, runNode } from "../support/program.js";

const files = {
  "item.ts": `/** @Entity */
    export default class Item { /** @PrimaryKey */ id = 0; name = ""; shout() { return this.name.toUpperCase(); } }`,
  "dao.ts": `import type Item from "./item.js";
    /** @Dao */
    export abstract class ItemDao {
      /** @Query("SELECT 1 AS id, :name AS name") */
      abstract echo(name: string): Promise<Item>;
      async shout(name: string) { return (await this.echo(name)).shout(); }
    }`,
  "main.ts": `import { Room, RoomDatabase } from "ts-room";
    import type { ItemDao } from "./dao.js";
    import type Item from "./item.js";
    /** @Database({ version: 1 }) */
    export abstract class AppDatabase extends RoomDatabase<[Item]> { abstract readonly items: ItemDao }
    Room.inMemoryDatabaseBuilder(AppDatabase).build().then(async (db) => {
      console.log(await db.items.shout("a"), /main\\.\\w+:\\d+/.exec(new Error().stack!)![0]);
      await db.close();
    });
    // The last word.`,
};

function build(options, more) {
  const folder = createProject({ ...files, ...more }, options);
  expectNoErrors(buildProject(folder).errors);
  return { folder, read: (name) => readFileSync(join(folder, "dist", name), "utf8") };
}

describe("the code that tspc emits", () => {
  const settings = {
    "an ES module": { compilerOptions: { sourceMap: true } },
    "CommonJS for ES2017, with CRLF": {
      type: "commonjs",
      compilerOptions: { target: "es2017", newLine: "crlf", inlineSourceMap: true },
    },
    "a library with declarations": { compilerOptions: { sourceMap: true, declaration: true } },
  };
  for (const [title, options] of Object.entries(settings)) {
    it(`reaches classes of other files, and keeps the user's lines and comments, in ${title}`, () => {
      const { folder, read } = build(options);
      expect(runNode(folder, ["--enable-source-maps", "dist/main.js"]).output).to.equal("A main.ts:7\n");
      expect(read("main.js")).to.include("// The last word.");
      expect(new Set(read("main.js").match(/\r?\n/g)).size).to.equal(1);
    });
  }

  it("imports a file whose name has no ASCII letter, in CommonJS", () => {
    const moved = Object.entries(files).map(([name, text]) => [name, text.replace("./item.js", "./заметка.js")]);
    const { folder } = build({ type: "commonjs" }, { ...Object.fromEntries(moved), "заметка.ts": files["item.ts"] });
    expect(runNode(folder, ["dist/main.js"]).output).to.match(/^A /);
  });

  it("declares the generated classes, with their bases", () => {
    const declarations = build({ compilerOptions: { declaration: true } }).read("main.d.ts");
    expect(declarations).to.include('import * as daoModule from "./dao.js"');
    expect(declarations).to.include("export declare class ItemDao_Impl extends daoModule.ItemDao");
    expect(declarations).to.include("export declare abstract class AppDatabase_Impl extends AppDatabase");
  });

  it("lets the database's own file, and others, name a generated class", () => {
    const { folder } = build(
      { type: "commonjs" },
      {
        "main.ts": `${files["main.ts"]}\nexport const own: string = AppDatabase_Impl.name;`,
        "other.ts": `import { ItemDao_Impl, own } from "./main.js";
          const shout: (name: string) => Promise<string> = ItemDao_Impl.prototype.shout;
          if (own !== "AppDatabase_Impl" || shout.name !== "shout") throw new Error(own);`,
      },
    );
    expect(runNode(folder, ["dist/other.js"]).status).to.equal(0);
  });
});
