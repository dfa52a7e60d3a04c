// Builds a generated project with tspc and with plain tsc, turn about, and prints the ratios.
// Usage: node bench/compiler.js [rounds]

import { spawn, spawnSync } from "node:child_process";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../test/support/files.js";
import { createProject, tspc } from "../test/support/program.js";
import { generatedProject } from "./generated-project.js";
import { median } from "./median.js";

const rounds = Number(process.argv[2] ?? 9);
const tsc = join(projectRoot, "node_modules", "typescript", "bin", "tsc");
const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(2)} s`;
const ratio = (ours, theirs) => (ours / theirs).toFixed(2);

function project(files, compilerOptions) {
  const folder = createProject(files, { compilerOptions: { lib: undefined, ...compilerOptions } });
  writeFileSync(join(folder, "peak.cjs"), 'process.on("exit", () => console.error(process.resourceUsage().maxRSS));');
  return folder;
}

function build(compiler, folder) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ["-r", "./peak.cjs", compiler], { cwd: folder });
  if (status !== 0) throw new Error(`The build failed:\n${stdout}${stderr}`);
  return { time: performance.now() - start, memory: Number(stderr) / 1024 };
}

/** The median time and peak memory of each `[compiler, folder]`, after one round that fills the caches. */
function compare(contenders, count = rounds) {
  const runs = Array.from({ length: count + 1 }, () => contenders.map((each) => build(...each))).slice(1);
  const of = (index, key) => median(runs.map((round) => round[index][key]));
  return contenders.map((_, index) => ({ time: of(index, "time"), memory: of(index, "memory") }));
}

/** The median time from saving a DAO to the end of the rebuild. */
async function rebuildTime(compiler, folder) {
  const watcher = spawn(process.execPath, [compiler, "--watch", "--preserveWatchOutput"], { cwd: folder });
  const chunks = watcher.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
  const times = [];
  for (let round = 0; round <= rounds; round++) {
    const start = performance.now();
    if (round > 0) appendFileSync(join(folder, "dao7.ts"), `export type Edit${start.toFixed()} = number;\n`);
    let output = "";
    while (!output.includes("Watching for file changes")) output += (await chunks.next()).value;
    if (!output.includes("Found 0 errors")) throw new Error(`The build failed:\n${output}`);
    times.push(performance.now() - start);
  }
  watcher.kill();
  return median(times.slice(1));
}

const usual = project(generatedProject(100));
const unplugged = project(generatedProject(100), { plugins: [] });
const checkingLibraries = project(generatedProject(100), { skipLibCheck: false });
const { "database.ts": _, ...withoutDatabase } = generatedProject(100);
const idle = project(withoutDatabase);

const [plain, patched, ours, idlePlugin, idlePatched, plainChecking, oursChecking] = compare([
  [tsc, usual],
  [tspc, unplugged],
  [tspc, usual],
  [tspc, idle],
  [tspc, project(withoutDatabase, { plugins: [] })],
  [tsc, checkingLibraries],
  [tspc, checkingLibraries],
]);
console.log(
  `100 entities, 1,000 queries: tsc ${seconds(plain.time)}, tspc alone ${seconds(patched.time)}, with ts-room ${seconds(ours.time)}`,
);
console.log(`  build over tsc: ${ratio(ours.time, plain.time)}; over tspc alone: ${ratio(ours.time, patched.time)}`);
console.log(
  `  without skipLibCheck: ${ratio(oursChecking.time, plainChecking.time)} (${seconds(oursChecking.time)} against ${seconds(plainChecking.time)})`,
);
console.log(`  no database, over tspc alone: ${ratio(idlePlugin.time, idlePatched.time)}`);
console.log(
  `  watch rebuild, more than tsc: ${seconds((await rebuildTime(tspc, usual)) - (await rebuildTime(tsc, usual)))}`,
);

const [small, large] = compare(
  [
    [tspc, usual],
    [tspc, project(generatedProject(1000))],
  ],
  1,
);
console.log(`  ten times the size: time ${ratio(large.time, small.time)}, memory ${ratio(large.memory, small.memory)}`);
