// Runs this folder's tests on this Node, and the suite of every driver on node:sqlite. Arguments go to mocha.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { projectRoot } from "../../support/files.js";
import { NEWER_NODES } from "./newer-nodes.js";

const SUITE = [
  ...["connection", "dao", "live", "migration", "table"].map((folder) => `test/${folder}/*.test.js`),
  ...["files", "read-only-folder"].map((name) => `test/drivers/${name}.test.js`),
  ...["relations", "transaction-methods", "values", "writes"].map((name) => `test/compiler/${name}.test.js`),
];

function mocha(node, files, env) {
  const extra = process.argv.slice(2);
  const args = ["--no-config", "--timeout", "120000", ...files, ...(extra.length > 0 ? extra : ["--reporter", "dot"])];
  const options = { cwd: projectRoot, stdio: "inherit", env: { ...process.env, ...env } };
  const { status } = spawnSync(node, [join(projectRoot, "node_modules/mocha/bin/mocha.js"), ...args], options);
  if (status !== 0) process.exitCode = 1;
}

mocha(process.execPath, ["test/platforms/node/*.test.js"]);
console.log("Kysely 0.29");
mocha(NEWER_NODES[22], ["test/dao/kysely.test.js", "test/drivers/kysely-overlap.test.js"], {
  TS_ROOM_DRIVERS: "node-sqlite",
  NODE_OPTIONS: `--disable-warning=ExperimentalWarning --import=${import.meta.resolve("./use-newer-kysely.js")}`,
});
console.log("SQLite 3.54");
mocha(NEWER_NODES[24], ["test/migration/rowid-names.test.js", "test/migration/full-text-repair.test.js"], {
  TS_ROOM_DRIVERS: "better-sqlite3",
  NODE_OPTIONS: `--disable-warning=ExperimentalWarning --import=${import.meta.resolve("./use-better-sqlite3-13.js")}`,
});
for (const [version, node] of Object.entries(NEWER_NODES)) {
  console.log(`node:sqlite on Node ${version}`);
  mocha(node, SUITE, { TS_ROOM_DRIVERS: "node-sqlite", NODE_OPTIONS: "--disable-warning=ExperimentalWarning" });
}
