// Usage: npm run bench -- [words that a row must have] [--write] [--no-peers] [--cpu] [--budget ms] [--node path]
// docs/performance.md explains the options and the method.

import { execFileSync, execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import * as prettier from "prettier";
import { projectRoot } from "../../test/support/files.js";
import { chartOf } from "./chart.js";
import { CONTENDERS } from "./contenders/index.js";
import { ambientSection, lineOf, resultsSection, withSection } from "./report.js";

const here = join(projectRoot, "bench", "runtime");
const { values: options, positionals: words } = parseArgs({
  allowPositionals: true,
  options: {
    write: { type: "boolean" },
    "no-peers": { type: "boolean" },
    cpu: { type: "boolean" },
    budget: { type: "string", default: "1000" },
    node: { type: "string" },
  },
});

function prepare() {
  const inHere = { cwd: here, stdio: "inherit" };
  if (!existsSync(join(here, "node_modules", "drizzle-orm"))) execSync("npm ci", inHere);
  // As a `file:` dependency, the root would be installed again, and its native addons with it.
  const link = join(here, "node_modules", "ts-room");
  if (!existsSync(link)) symlinkSync(projectRoot, link, "junction");
  execFileSync(process.execPath, [join(projectRoot, "node_modules", "ts-patch", "bin", "tspc.js")], inHere);
}

/** Each driver has a process of its own, as in an application. */
async function measureDriver(driver, filters) {
  const isBuiltIn = driver === "node:sqlite";
  if (isBuiltIn && !options.node && Number.parseInt(process.versions.node) < 22) {
    console.log("Skipped node:sqlite, which needs Node 22.16 or later. Name one with --node <path>.");
    return [];
  }
  const settings = { filters, budget: Number(options.budget), cpu: options.cpu, peers: !options["no-peers"] };
  const args = ["--no-warnings", "--expose-gc", join(here, "worker.js"), driver, JSON.stringify(settings)];
  const worker = spawn((isBuiltIn && options.node) || process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(worker, "close");
  const results = [];
  for await (const line of createInterface({ input: worker.stdout })) {
    results.push(JSON.parse(line));
    console.log(lineOf(results.at(-1)));
  }
  if ((await ended)[0] !== 0) throw new Error(`The benchmark of ${driver} failed.`);
  return results;
}

function measureAmbient() {
  const run = () => JSON.parse(execFileSync(process.execPath, [join(here, "ambient.js")]));
  const section = ambientSection(Array.from({ length: 5 }, run));
  console.log(`\n${section}`);
  return section;
}

async function write(results, ambient) {
  const path = join(projectRoot, "docs", "performance.md");
  const page = withSection(
    withSection(readFileSync(path, "utf8"), "results", resultsSection(results)),
    "ambient",
    ambient,
  );
  writeFileSync(path, await prettier.format(page, { ...(await prettier.resolveConfig(path)), filepath: path }));
  writeFileSync(join(projectRoot, "docs", "performance.svg"), chartOf(results));
}

if (!(Number(options.budget) > 0)) throw new Error("--budget takes a number of milliseconds.");
if (options.write && (words.length > 0 || options["no-peers"] || options.cpu)) {
  throw new Error("--write needs a full run: no filter, no --no-peers and no --cpu.");
}
prepare();
if (words.join() === "ambient") measureAmbient();
else {
  const named = words.filter((word) => Object.hasOwn(CONTENDERS, word));
  const filters = words.filter((word) => !named.includes(word));
  const results = [];
  for (const driver of named.length > 0 ? named : Object.keys(CONTENDERS)) {
    results.push(...(await measureDriver(driver, filters)));
  }
  if (results.length === 0) throw new Error(`No row was measured for: ${words.join(" ")}`);
  writeFileSync(join(here, "dist", "results.json"), JSON.stringify(results));
  const ambient = words.length === 0 && measureAmbient();
  if (options.write) await write(results, ambient);
}
