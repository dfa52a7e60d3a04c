// Compares this build with another: the same DAOs, compiled by each build's transformer and run on its runtime.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { projectRoot, temporaryFolder } from "../../test/support/files.js";
import { digits, duration } from "./report.js";

const SLOWEST_ALLOWED = 1.1;

/** Compiles the DAOs with the ts-room in `build`, and gives the path of the contender that uses them. */
export function contenderOf(build) {
  if (!existsSync(join(build, "dist", "transformer", "index.js"))) {
    throw new Error(`--against takes the folder of a built ts-room. Run "npm ci" in ${build}, if it is one.`);
  }
  const folder = temporaryFolder();
  const contender = join("contenders", "ts-room.js");
  for (const name of ["app", "package.json", "tsconfig.json", contender]) {
    cpSync(join(projectRoot, "bench", "runtime", name), join(folder, name), { recursive: true });
  }
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(build, join(folder, "node_modules", "ts-room"), "junction");
  const tspc = join(projectRoot, "node_modules", "ts-patch", "bin", "tspc.js");
  execFileSync(process.execPath, [tspc], { cwd: folder, stdio: "inherit" });
  return join(folder, contender);
}

const isSlower = ({ ratio }) => ratio > SLOWEST_ALLOWED;

/** One result, `{ driver, storage, title, otherTime, ratio, pairs }`, as a line for the terminal. */
export function comparisonLineOf(result) {
  const { driver, storage, title, otherTime, ratio, pairs } = result;
  const where = `${driver.padEnd(15)}${storage.padEnd(7)}${title.padEnd(35)}`;
  const figures = `${duration(otherTime).padStart(8)}  ${digits(ratio)}  ${String(pairs).padStart(4)} pairs`;
  return `${where}${figures}${isSlower(result) ? "  SLOWER" : ""}`;
}

export const comparisonSummary = (results) =>
  `${results.filter(isSlower).length} of ${results.length} rows are more than 10% slower.`;
