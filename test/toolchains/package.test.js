import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { read } from "../hosts/support.js";
import { startServer } from "../hosts/tsserver.js";
import { writeFiles } from "../support/program.js";
import { addTools, installation, project, run, tools } from "./support.js";

describe("the packed package", () => {
  it("installs beside TypeScript 7, whose tsc stays", async () => {
    const { folder, output } = await installation();
    expect(output).not.to.match(/ERESOLVE|EBADENGINE/);
    expect(await run(folder, "npx tsc --version")).to.match(/^Version 7\./);
    expect(JSON.parse(read(folder, "node_modules/ts-room/node_modules/typescript/package.json")).version).to.match(
      /^6\./,
    );
  });

  it("passes publint", async () => {
    const { folder, tarball } = await installation();
    await run(folder, `"${join(tools, ".bin", "publint")}" run --strict "${tarball}"`);
  });

  it("passes Are The Types Wrong", async () => {
    const { folder, tarball } = await installation();
    expect(await run(folder, `"${join(tools, ".bin", "attw")}" --format ascii "${tarball}"`)).to.include(
      "No problems found",
    );
  });

  for (const typescript of ["typescript@7", "typescript@6"]) {
    it(`has declarations that ${typescript} accepts with only lib es2022, from both module kinds`, async () => {
      const { folder } = await project();
      addTools(folder, typescript);
      const { exports } = JSON.parse(readFileSync(join(folder, "node_modules/ts-room/package.json"), "utf8"));
      // Kysely's entry needs Kysely's own types.
      const entries = Object.keys(exports).filter((entry) => !/package\.json|kysely/.test(entry));
      const imports = entries
        .map((entry, index) => `export * as entry${index} from "ts-room${entry.slice(1)}";`)
        .join("\n");
      const requires = entries
        .map((entry, index) => `export type Entry${index} = typeof import("ts-room${entry.slice(1)}");`)
        .join("\n");
      const compilerOptions = {
        strict: true,
        module: "nodenext",
        lib: ["es2022"],
        types: [],
        skipLibCheck: false,
        noEmit: true,
      };
      writeFiles(folder, {
        "a.mts": imports,
        "b.cts": requires,
        "tsconfig.json": { compilerOptions, files: ["a.mts", "b.cts"] },
      });
      await run(folder, "npx tsc");
    });
  }

  it("has an editor plugin that its own tsserver finds, after init", async () => {
    const { folder } = await project("TypeScript 7");
    await run(folder, "npx ts-room init");
    const server = startServer(join(folder, "node_modules/ts-room/node_modules/typescript/lib/tsserver.js"), folder);
    try {
      await server.type("src/database.ts", read(folder, "src/database.ts").replace("FROM note", "FROM noet"));
      expect((await server.errors("src/database.ts")).map(({ text }) => text).join()).to.include("UNKNOWN_TABLE");
    } finally {
      await server.stop();
    }
  });
});
