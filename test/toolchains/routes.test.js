import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { edit, read } from "../hosts/support.js";
import { projectRoot } from "../support/files.js";
import { writeFiles } from "../support/program.js";
import { addTools, attempt, project, run, runAll, tools } from "./support.js";

const RESULT = "[ 'Buy milk' ]";

describe("the routes of docs/setup.md", () => {
  const routes = [
    [["The transformer"], RESULT],
    [["Generated files", "TypeScript 7"], RESULT],
    [["Generated files", "tsx"], RESULT],
    [["mocha"], "1 passing"],
    [["Jest"], "1 passed"],
    [["Vitest"], "1 passed"],
  ];
  for (const [titles, expected] of routes) {
    it(titles.at(-1), async () => expect(await runAll(await project(...titles))).to.include(expected));
  }

  it("Type stripping", async () => {
    const route = await project("Generated files", "Type stripping");
    addTools(route.folder, "node@22");
    edit(route.folder, "tsconfig.json", '"strict": true', '"strict": true, "rewriteRelativeImportExtensions": true');
    edit(route.folder, "src/main.ts", "impl.js", "impl.ts");
    expect(await runAll(route)).to.include(RESULT);
  });

  it("ts-jest, in a CommonJS project that init has set up", async () => {
    const { folder } = await project("Jest");
    writeFiles(folder, {
      "package.json": { scripts: { test: "jest" } },
      "jest.config.js": 'module.exports = { preset: "ts-jest" };',
    });
    addTools(folder, "jest", "ts-jest", "typescript@6");
    edit(folder, "tsconfig.json", '"strict": true', '"strict": true, "isolatedModules": true');
    edit(folder, "test/notes.test.ts", "impl.js", "impl");
    await run(folder, "npx ts-room init");
    expect(await run(folder, "npm test")).to.include("1 passed");
  });
});

describe("generated files", () => {
  const STRICT = [
    ..."strict declaration verbatimModuleSyntax isolatedModules exactOptionalPropertyTypes noUncheckedIndexedAccess".split(
      " ",
    ),
    ..."noUnusedLocals noUnusedParameters noImplicitOverride noImplicitReturns noPropertyAccessFromIndexSignature".split(
      " ",
    ),
    ..."isolatedDeclarations erasableSyntaxOnly".split(" "),
  ];

  it("keep the database's types under TypeScript 7's strictest options", async () => {
    const route = await project("Generated files", "TypeScript 7");
    edit(route.folder, "tsconfig.json", '"strict": true', STRICT.map((option) => `"${option}": true`).join());
    edit(
      route.folder,
      "src/main.ts",
      "await db.close();",
      "// @ts-expect-error\nexport const misuse = (): unknown => db.notes.add({ title: 1 });\nawait db.close();",
    );
    expect(await runAll(route)).to.include(RESULT);
    expect(read(route.folder, "dist/database.impl.d.ts")).to.include(
      "class AppDatabase_Impl extends databaseModule.AppDatabase",
    );
  });

  it("build with TypeScript 7 and load for all that the fixtures use, with nothing but types to strip", async () => {
    const fixtures = ["mapping", "relations", "values", "writes", "sakila"];
    const { folder } = await project("TypeScript 7");
    for (const name of fixtures)
      cpSync(join(projectRoot, "fixtures", name), join(folder, "src", name), {
        recursive: true,
        filter: (path) => !/dist$|\.json$/.test(path),
      });
    cpSync(join(projectRoot, "node_modules/@types/node"), join(folder, "node_modules/@types/node"), {
      recursive: true,
    });
    edit(
      folder,
      "tsconfig.json",
      '"strict": true',
      '"strict": true, "declaration": true, "skipLibCheck": true, "types": ["node"]',
    );
    const imports = fixtures.map((name) => `import "./${name}/main.impl.js";`).join("\n");
    writeFiles(folder, { "src/main.ts": imports });
    await runAll({ folder, commands: ["npx ts-room generate", "npx tsc", "node dist/main.js"] });
    const strip = `for (const name of process.argv.slice(1)) require("module").stripTypeScriptTypes(fs.readFileSync(name, "utf8"))`;
    const { status, output } = await attempt(
      folder,
      `"${join(tools, ".bin", "node")}" -e '${strip}' src/*/main.impl.ts`,
    );
    expect(status, output).to.equal(0);
  });
});
