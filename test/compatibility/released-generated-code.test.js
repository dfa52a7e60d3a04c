// d33fba5-generated holds what `ts-room generate` wrote in that release. Users commit such files, and publish
// libraries built from them, so it is never regenerated.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { Room } from "ts-room";
import * as room from "ts-room/generated";
import typescript from "typescript";
import { projectRoot } from "../support/files.js";
import { createProject } from "../support/program.js";

const sourceOf = (name) =>
  readFileSync(join(projectRoot, "test/compatibility/d33fba5-generated", `${name}.ts`), "utf8");
const transpiled = (name) => typescript.transpile(sourceOf(name), { module: "esnext", target: "es2022" });

describe("code that release d33fba5 generated", () => {
  it("names only what the runtime exports, as bundlers demand", () => {
    const names = Array.from(sourceOf("library.impl").matchAll(/\broom\.(\w+)/g), ([, name]) => name);
    expect(room).to.include.keys(...new Set(names));
  });

  it("runs without a new build", async () => {
    const folder = createProject({
      "library.js": transpiled("library"),
      "library.impl.js": transpiled("library.impl"),
    });
    const { Library_Impl } = await import(pathToFileURL(join(folder, "library.impl.js")));
    const db = await Room.inMemoryDatabaseBuilder(Library_Impl).build();
    const printed = new Date("1866-03-15");

    expect(await db.dao.add({ author: { name: "Ibsen" }, books: [{ title: "Brand", printed }] })).to.deep.equal([1]);
    expect(await db.dao.addAuthors([{ name: "Hamsun" }, { name: "Undset" }])).to.deep.equal([2, 3]);
    expect(await db.dao.rename({ id: 2, name: "Skram" })).to.equal(1);
    expect(await db.dao.shelves([1, 2])).to.deep.equal([
      { author: { id: 1, name: "Ibsen" }, books: [{ id: 1, title: "Brand", printed }] },
      { author: { id: 2, name: "Skram" }, books: [] },
    ]);
    expect(await db.authors.count()).to.equal(3);
    await db.close();
  });
});
