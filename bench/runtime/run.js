// Usage: npm run bench -- [words that a row must have] [--write] [--no-peers] [--cpu] [--budget ms] [--node path]
//   [--against folder]
// docs/performance.md explains the options and the method.

import { execFileSync, execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import * as prettier from "prettier";
import { projectRoot } from "../../test/support/files.js";
import { comparisonLineOf, comparisonSummary, contenderOf } from "./against.js";
import { chartOf } from "./chart.js";
import { CONTENDERS, SERVER_DRIVERS } from "./contenders/index.js";
import { MIGRATION_DRIVERS, migrationSection } from "./migration.js";
import { ambientSection, lineOf, resultsSection, withSection } from "./report.js";
import { serverLineOf, serverSection } from "./server-report.js";

const here = join(projectRoot, "bench", "runtime");
const { values: options, positionals: words } = parseArgs({
  allowPositionals: true,
  options: {
    write: { type: "boolean" },
    "no-peers": { type: "boolean" },
    cpu: { type: "boolean" },
    budget: { type: "string", default: "1000" },
    node: { type: "string" },
    against: { type: "string" },
  },
});
const namedDrivers = words.filter((word) => Object.hasOwn(CONTENDERS, word));
const filters = words.filter((word) => !namedDrivers.includes(word));
const isServer = filters.join() === "server";
const isMigration = filters.join() === "migration";
const isAmbient = words.join() === "ambient";
const isComparison = options.against !== undefined;

function prepare() {
  const inHere = { cwd: here, stdio: "inherit" };
  if (!existsSync(join(here, "node_modules", "drizzle-orm"))) execSync("npm ci", inHere);
  // As a `file:` dependency, the root would be installed again, and its native addons with it.
  const link = join(here, "node_modules", "ts-room");
  if (!existsSync(link)) symlinkSync(projectRoot, link, "junction");
  execFileSync(process.execPath, [join(projectRoot, "node_modules", "ts-patch", "bin", "tspc.js")], inHere);
}

/** Each driver has a process of its own, as in an application. */
async function measureDriver(script, driver, settings, toLine) {
  const isBuiltIn = driver === "node:sqlite";
  if (isBuiltIn && !options.node && Number.parseInt(process.versions.node) < 22) {
    console.log("Skipped node:sqlite, which needs Node 22.16 or later. Name one with --node <path>.");
    return [];
  }
  const all = { ...settings, budget: Number(options.budget), cpu: options.cpu, peers: !options["no-peers"] };
  const args = ["--no-warnings", "--expose-gc", join(here, script), driver, JSON.stringify(all)];
  const worker = spawn((isBuiltIn && options.node) || process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(worker, "close");
  const results = [];
  for await (const line of createInterface({ input: worker.stdout })) {
    results.push(JSON.parse(line));
    console.log(toLine(results.at(-1)));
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

async function measureRows(settings, toLine) {
  const results = [];
  for (const driver of namedDrivers.length > 0 ? namedDrivers : Object.keys(CONTENDERS)) {
    results.push(...(await measureDriver("worker.js", driver, { filters, ...settings }, toLine)));
  }
  if (results.length === 0) throw new Error(`No row was measured for: ${words.join(" ")}`);
  return results;
}

async function measureServer() {
  const results = [];
  for (const driver of namedDrivers.length > 0 ? namedDrivers : SERVER_DRIVERS) {
    results.push(...(await measureDriver("server-worker.js", driver, {}, serverLineOf)));
  }
  const section = serverSection(results);
  console.log(`\n${section}`);
  return section;
}

function measureMigration() {
  const section = migrationSection(namedDrivers[0] ?? MIGRATION_DRIVERS[0], options.cpu);
  console.log(`\n${section}`);
  return section;
}

async function compareBuilds() {
  // npm runs a script in the root, wherever it was called.
  const against = contenderOf(resolve(process.env.INIT_CWD ?? ".", options.against));
  console.log(`The time of a call in ${options.against}, and the time of this build relative to it:`);
  console.log(comparisonSummary(await measureRows({ against }, comparisonLineOf)));
}

async function writeSections(sections) {
  const path = join(projectRoot, "docs", "performance.md");
  let page = readFileSync(path, "utf8");
  for (const [name, content] of Object.entries(sections)) page = withSection(page, name, content);
  writeFileSync(path, await prettier.format(page, { ...(await prettier.resolveConfig(path)), filepath: path }));
}

async function measureAll() {
  const results = await measureRows({}, lineOf);
  writeFileSync(join(here, "dist", "results.json"), JSON.stringify(results));
  if (words.length > 0) return;
  const ambient = measureAmbient();
  const server = options.cpu ? undefined : await measureServer();
  const migration = measureMigration();
  if (!options.write) return;
  await writeSections({ results: resultsSection(results), ambient, server, migration });
  writeFileSync(join(projectRoot, "docs", "performance.svg"), chartOf(results));
}

function checkOptions() {
  if (!(Number(options.budget) > 0)) throw new Error("--budget takes a number of milliseconds.");
  const isPartial = words.length > 0 && !["server", "migration"].includes(words.join());
  if (options.write && (isPartial || options["no-peers"] || options.cpu || isComparison)) {
    throw new Error(
      '--write needs a full run, or "server" or "migration" alone: no filter, --no-peers, --cpu or --against.',
    );
  }
  if (isComparison && (isServer || isMigration || isAmbient)) {
    throw new Error('--against does not cover "server", "migration" or "ambient".');
  }
  if (isMigration && (namedDrivers.length > 1 || namedDrivers.some((driver) => !MIGRATION_DRIVERS.includes(driver)))) {
    throw new Error(`"migration" runs on one driver: ${MIGRATION_DRIVERS.join(" or ")}.`);
  }
  if (isServer && options.cpu) throw new Error('"server" measures waiting, which --cpu would not count.');
  if (isServer && namedDrivers.some((driver) => !SERVER_DRIVERS.includes(driver))) {
    throw new Error(`"server" runs on ${SERVER_DRIVERS.join(" and ")}.`);
  }
}

checkOptions();
if (!isMigration) prepare();
if (isComparison) await compareBuilds();
else if (isAmbient) measureAmbient();
else if (isServer) {
  const server = await measureServer();
  if (options.write) await writeSections({ server });
} else if (isMigration) {
  const migration = measureMigration();
  if (options.write) await writeSections({ migration });
} else await measureAll();
