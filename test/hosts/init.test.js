import { readdirSync } from "node:fs";
import { expect } from "chai";
import fc from "fast-check";
import ts from "typescript";
import { runInit } from "../../dist/transformer/hosts/cli/init.js";
import { pushJson } from "../../dist/transformer/hosts/init/text-edits.js";
import { loadCompilerApi } from "../../dist/transformer/hosts/project.js";
import { temporaryFolder } from "../support/files.js";
import { writeFiles } from "../support/program.js";
import { propertyOptions } from "../support/seed.js";
import { read, tsRoom } from "./support.js";

const EDITOR = { name: "ts-room/editor" };
const parse = (text) => ts.parseConfigFileTextToJson("tsconfig.json", text);
const contents = (folder) => Object.fromEntries(readdirSync(folder).map((name) => [name, read(folder, name)]));

/** Runs it twice, in this process. Gives the files, and what the first run printed. */
function init(files, flags) {
  const folder = temporaryFolder();
  writeFiles(folder, { "tsconfig.json": "{}", "main.ts": "", ...files });
  const { write } = process.stdout;
  const printed = [];
  process.stdout.write = (text) => printed.push(text);
  try {
    const [first, second] = [1, 2].map(() => (runInit({ flags: { project: folder, ...flags } }), contents(folder)));
    expect(second).to.deep.equal(first);
    expect(printed[1]).to.include("Nothing to change.");
    return { ...first, printed: printed[0], manifest: JSON.parse(first["package.json"]) };
  } finally {
    process.stdout.write = write;
  }
}

describe("ts-room init", () => {
  it("sets up the transformer for TypeScript 6, and keeps comments and line ends", async () => {
    const folder = temporaryFolder();
    writeFiles(folder, {
      "package.json": { scripts: { build: "tsc -p . && echo tsc-done" }, devDependencies: { typescript: "^6.0.2" } },
      "tsconfig.json":
        '// Ours\r\n{\r\n  "compilerOptions": {\r\n    "strict": true // always\r\n    /* more to come */\r\n  }\r\n}\r\n',
    });
    expect((await tsRoom(folder, "init")).stdout).to.include("Found TypeScript 6. Route: transformer.");
    expect(read(folder, "tsconfig.json")).to.equal(
      '// Ours\r\n{\r\n  "compilerOptions": {\r\n    "strict": true, // always\r\n    /* more to come */\r\n    "plugins": [{ "transform": "ts-room/transformer", "transformProgram": true, "strict": true, "schemaLocation": "schemas" }, { "name": "ts-room/editor" }]\r\n  }\r\n}\r\n',
    );
    expect(JSON.parse(read(folder, "package.json"))).to.deep.equal({
      scripts: { build: "tspc -p . && echo tsc-done" },
      devDependencies: { typescript: "^6.0.2", "ts-patch": "^3.3.0" },
    });
  });

  it("generates files for TypeScript 7, tsx and Jest, and keeps inherited plugins", () => {
    for (const devDependencies of [{ typescript: "7" }, { typescript: "6", tsx: "4" }, { jest: "30", webpack: "5" }]) {
      const files = init({
        "package.json": { scripts: { build: "tsc", start: "node dist" }, devDependencies },
        "base.json": { compilerOptions: { plugins: [{ name: "other" }] } },
        "tsconfig.json": { extends: "./base.json" },
      });
      expect(files.manifest.scripts).to.deep.equal({
        build: "ts-room generate && tsc",
        start: "node dist",
        generate: "ts-room generate",
      });
      expect(parse(files["tsconfig.json"]).config.compilerOptions.plugins).to.deep.equal([
        { name: "other" },
        { ...EDITOR, strict: true, schemaLocation: "schemas" },
      ]);
    }
  });

  it("adds the plugin to Vite's config, and the editor to the application's tsconfig", () => {
    const files = init({
      "package.json": { devDependencies: { vite: "8", vitest: "4", typescript: "7" } },
      "tsconfig.json": { files: [], references: [{ path: "tsconfig.app.json" }, { path: "tsconfig.node.json" }] },
      "tsconfig.app.json": { include: ["main.ts"] },
      "tsconfig.node.json": { include: ["vite.config.ts"] },
      "vite.config.ts":
        '/// <reference types="vitest/config" />\nimport { defineConfig } from "vite";\nexport default defineConfig({ plugins: [react()] });\n',
    });
    expect(files["vite.config.ts"]).to.equal(
      '/// <reference types="vitest/config" />\nimport tsRoom from "ts-room/unplugin";\nimport { defineConfig } from "vite";\nexport default defineConfig({ plugins: [react(), tsRoom.vite()] });\n',
    );
    expect(
      Object.keys(files).filter((name) => /^(tsconfig|vitest)/.test(name) && files[name].includes("ts-room")),
    ).to.deep.equal(["tsconfig.app.json"]);
  });

  it("serves both tsc and Vitest where a project has both", () => {
    const files = init({ "package.json": { devDependencies: { vitest: "4", typescript: "~5.9.2" } } });
    expect(files["tsconfig.json"]).to.include("ts-room/transformer");
    expect(files["vitest.config.mjs"]).to.include("tsRoom.vite()");
  });

  it("edits a CommonJS config, and leaves one that it cannot follow to the user", () => {
    const rollup = "export default { ...shared };";
    const files = init({
      "package.json": {},
      "webpack.config.js": '"use strict";\nconst config = {};\nmodule.exports = config;',
      "rollup.config.js": rollup,
    });
    expect(files["webpack.config.js"]).to.equal(
      '"use strict";\nconst tsRoom = require("ts-room/unplugin");\nconst config = { plugins: [tsRoom.webpack()] };\nmodule.exports = config;',
    );
    expect(files["rollup.config.js"]).to.equal(rollup);
    expect(files.printed).to.include("Next: In rollup.config.js, import tsRoom");
  });

  it("sets schemaLocation, but leaves strict off, in a project that already uses ts-room", () => {
    const transformer = { transform: "ts-room/transformer", transformProgram: true };
    for (const entry of [transformer, EDITOR]) {
      const given = { "package.json": {}, "tsconfig.json": { compilerOptions: { plugins: [entry] } } };
      const { config } = parse(init(given, { route: "transformer" })["tsconfig.json"]);
      const other = entry === EDITOR ? transformer : EDITOR;
      expect(config.compilerOptions.plugins).to.deep.equal([{ ...entry, schemaLocation: "schemas" }, other]);
    }
    const plugins = [transformer, { ...EDITOR, schemaLocation: "history" }];
    const files = init({ "package.json": {}, "tsconfig.json": { compilerOptions: { plugins } } });
    expect(parse(files["tsconfig.json"]).config.compilerOptions.plugins).to.deep.equal(plugins);
  });

  it("takes the route that it is given", () => {
    const files = { "package.json": { devDependencies: { vite: "8" } } };
    expect(init(files, { route: "generate" }).manifest.scripts).to.deep.equal({ generate: "ts-room generate" });
    expect(() => init(files, { route: "other" })).to.throw("--route must be one of");
  });

  it("keeps any tsconfig valid, with all its comments", () => {
    loadCompilerApi();
    const gap = fc.constantFrom("", " ", "\n  ", " // note\n", " /* note */ ", "\r\n\t/* note */\r\n");
    const comma = fc.constantFrom("", ",");
    const enclosed = (opening, item, closing) =>
      fc
        .tuple(gap, fc.option(fc.tuple(item, gap, comma)), gap)
        .map((parts) => opening + parts.flat().join("") + closing);
    const member = (key, value) =>
      fc.oneof(
        fc.constant('"other": 1'),
        value.map((text) => `"${key}": ${text}`),
      );
    const config = enclosed(
      "{",
      member("compilerOptions", enclosed("{", member("plugins", enclosed("[", fc.constant("{}"), "]")), "}")),
      "}",
    );
    fc.assert(
      fc.property(config, (text) => {
        const edited = pushJson(text, ["compilerOptions", "plugins"], EDITOR, []);
        const before = parse(text).config;
        const plugins = [...(before.compilerOptions?.plugins ?? []), EDITOR];
        expect(parse(edited)).to.deep.equal({
          config: { ...before, compilerOptions: { ...before.compilerOptions, plugins } },
          error: undefined,
        });
        expect(edited.split("note").length).to.equal(text.split("note").length);
      }),
      propertyOptions(500),
    );
  });
});
