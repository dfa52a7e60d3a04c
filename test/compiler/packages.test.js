import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Room } from "ts-room";
import ts from "typescript";
import { buildProject, createProject, loadProject, writeFiles } from "../support/program.js";

const ENTITY = `/** @Entity({ tableName: "item" }) */
export class Item {
  /** @PrimaryKey({ autoGenerate: true }) */
  id = 0;
  VISIBILITY made = new Date(5);
}`;

const DAO = `import type { Item } from "./item.js";
/** @Dao */
export abstract class ItemDao {
  /** @Insert */
  abstract add(item: Item): Promise<Item>;
  /** @Transaction */
  async addTwice(item: Item): Promise<Item[]> {
    return [await this.add(item), await this.add(item)];
  }
}`;

/** An application, and a package that plain tsc has built. */
function projectWithPackage({ visibility, options, keepsSources }) {
  const folder = createProject(`import { RoomDatabase } from "ts-room";
    import type { Item, ItemDao } from "items";
    export { Item } from "items";
    /** @Database({ version: 1 }) */
    export abstract class Shop extends RoomDatabase<[Item]> { abstract readonly items: ItemDao }`);
  const root = join(folder, "node_modules", "items");
  writeFiles(root, {
    "package.json": { name: "items", type: "module", exports: "./lib/index.js" },
    "src/item.ts": ENTITY.replace("VISIBILITY", visibility),
    "src/dao.ts": DAO,
    "src/index.ts": 'export * from "./item.js"; export * from "./dao.js";',
  });
  const compilerOptions = {
    declaration: true,
    target: ts.ScriptTarget.ES2022,
    lib: ["lib.es2015.d.ts"],
    types: [],
    rootDir: join(root, "src"),
    outDir: join(root, "lib"),
  };
  ts.createProgram(
    ["index", "item", "dao"].map((name) => join(root, "src", `${name}.ts`)),
    { ...compilerOptions, ...options },
  ).emit();
  if (!keepsSources) rmSync(join(root, "src"), { recursive: true });
  return folder;
}

describe("entities and DAOs of another package", () => {
  const working = {
    "its declarations": { visibility: "protected" },
    "its sources, where the declarations lost everything": {
      visibility: "private",
      options: { declarationMap: true, removeComments: true },
      keepsSources: true,
    },
  };
  for (const [title, build] of Object.entries(working)) {
    it(`are read from ${title}`, async () => {
      const { Shop, Item } = await loadProject(projectWithPackage(build));
      const db = await Room.inMemoryDatabaseBuilder(Shop).build();
      const [, second] = await db.items.addTwice(new Item());
      await db.close();
      expect(second)
        .to.be.instanceOf(Item)
        .and.deep.include({ id: 2, made: new Date(5) });
    });
  }

  it("are refused when a private property has lost its type", () => {
    expect(buildProject(projectWithPackage({ visibility: "private" })).errors.map(({ name }) => name)).to.deep.equal([
      "LOSSY_DECLARATION",
    ]);
  });

  it("are refused when the annotations were removed", () => {
    const { errors } = buildProject(projectWithPackage({ visibility: "public", options: { removeComments: true } }));
    expect(errors[0].message).to.include("removeComments");
  });
});
