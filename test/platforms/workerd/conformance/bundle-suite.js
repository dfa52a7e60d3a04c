// Bundles the runtime's own test files into a worker. What they would compile or read on Node is done beforehand.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { projectRoot } from "../../../support/files.js";
import { buildProject, copyFixture, createProject, expectNoErrors } from "../../../support/program.js";
import { bundle } from "../workerd.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const inTests = (name) => join(projectRoot, "test", name);

/** Left out are those about files and processes, and those that compile programs of their own. */
const FILES = Object.entries({
  connection: ["model", "statements", "streams", "tracking", "transactions", "values"],
  compiler: ["relations", "values", "writes"],
  dao: ["batches", "graphs", "kysely", "queries", "raw", "writes"],
  live: ["big-results", "live"],
  table: ["save-queue", "table"],
}).flatMap(([folder, names]) => names.map((name) => `${folder}/${name}.test.js`));

function compiled(folder) {
  expectNoErrors(buildProject(folder).errors);
  return JSON.stringify(join(folder, "dist", "main.js"));
}

/** Stands in for test/support/program.js. */
function programs() {
  const sources = FILES.map((name) => readFileSync(inTests(name), "utf8")).join("\n");
  const fixtures = new Set(Array.from(sources.matchAll(/loadFixture\("(.+?)"\)/g), ([, name]) => name));
  const entries = [...fixtures].map((name) => `"${name}": () => import(${compiled(copyFixture(name))})`);
  const shop = compiled(createProject(readFileSync(inTests("table/shop.ts"), "utf8")));
  return `export const loadFixture = (name) => ({ ${entries} })[name]();
    export const compileProgram = () => import(${shop});`;
}

export function bundleSuite() {
  const generated = {
    "conformance:tests": FILES.map((name) => `import ${JSON.stringify(inTests(name))};`).join("\n"),
    "../support/program.js": programs(),
    "node:fs": "export const readFileSync = () => {};",
  };
  const standIns = {
    name: "stand-ins",
    setup(build) {
      build.onResolve({ filter: /\/(drivers|files)\.js$/ }, ({ path, importer }) =>
        importer.startsWith(inTests("")) ? { path: here(path.split("/").at(-1)) } : undefined,
      );
      build.onResolve({ filter: /^conformance:|^node:fs$|\/program\.js$/ }, ({ path }) => ({
        path,
        namespace: "generated",
      }));
      build.onLoad({ filter: /./, namespace: "generated" }, ({ path }) => ({
        contents: generated[path],
        resolveDir: projectRoot,
      }));
    },
  };
  return bundle({
    entryPoints: [here("worker.js")],
    plugins: [standIns],
    external: ["node:*"],
    // workerd's own setImmediate is a timer, and one from outside a transaction holds up those inside it.
    define: { "import.meta.url": '"file:///"', setImmediate: "queueMicrotask" },
    ignoreAnnotations: true,
  });
}
