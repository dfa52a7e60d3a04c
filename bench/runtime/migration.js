// Times automatic migrations against the same SQL by hand. docs/performance.md explains the method.

import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { planHistory } from "../../dist/transformer/history/plan-history.js";
import { median } from "../median.js";
import { FIRST_SCHEMA, WORKS } from "./migration-works.js";
import { digits, duration, machineNote, table } from "./report.js";

export const MIGRATION_DRIVERS = ["sqlite3", "better-sqlite3"];

const ROWS = [
  { work: "required", rows: 1_000_000, rounds: 5, target: 1.3 },
  { work: "fill", rows: 1_000_000, rounds: 5, target: 1.3 },
  { work: "fill", rows: 250_000, rounds: 3 },
  { work: "required", rows: 10, rounds: 7 },
  { work: "required", rows: 10, rounds: 7, again: true },
];

function inWorker(settings) {
  const worker = fileURLToPath(new URL("migration-worker.js", import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [worker, JSON.stringify(settings)]));
}

function planOf({ schema, hints }) {
  const { problems, steps } = planHistory({
    databaseName: "Notes",
    version: 2,
    schema,
    autoMigrations: [{ from: 1, to: 2, ...hints }],
    schemaLocation: "schemas",
    readFile: (path) => (path.endsWith("1.json") ? printSchemaFile(FIRST_SCHEMA) : undefined),
  });
  if (problems.length > 0) throw new Error(problems.map(({ message }) => message).join("\n"));
  return steps[0].plan;
}

function measureRow(folder, { work, rows, rounds, target, again }, settings) {
  const original = join(folder, `${rows}.sqlite`);
  if (!existsSync(original)) inWorker({ ...settings, task: "create", files: [original], rows });
  const files = (again ? ["first", "second"] : ["first"]).map((name) => join(folder, `${name}.sqlite`));
  const plan = planOf(WORKS[work]);
  const runs = { byHand: [], ours: [] };
  for (let round = 0; round < rounds; round++) {
    for (const task of round % 2 ? ["ours", "byHand"] : ["byHand", "ours"]) {
      for (const file of files) copyFileSync(original, file);
      runs[task].push(inWorker({ ...settings, task, files, work, plan }));
    }
  }
  const checksums = new Set([...runs.byHand, ...runs.ours].map(({ checksum }) => checksum));
  if (checksums.size !== 1) throw new Error(`The contenders leave different rows: ${WORKS[work].title}.`);

  const medians = (figure) => Object.values(runs).map((list) => median(list.map((run) => run[figure])));
  const ratio = digits(median(runs.ours.map(({ time }, round) => time / runs.byHand[round].time)));
  return [
    again ? "The same, a second time in one process" : WORKS[work].title,
    rows.toLocaleString("en-US"),
    ...medians("time").map(duration),
    `**${ratio}**${Number(ratio) > target ? " ✗" : ""}`,
    target?.toFixed(2) ?? "",
    ...medians("megabytes").map((megabytes) => `${megabytes.toFixed(0)} MB`),
  ];
}

/** Measures every row, and gives them as Markdown. */
export function migrationSection(driverName, cpu) {
  const folder = mkdtempSync(join(tmpdir(), "ts-room-bench-"));
  try {
    const rows = ROWS.map((row) => measureRow(folder, row, { driverName, cpu }));
    const head = ["Rebuild", "Rows", "By hand", "ts-room", "Ratio", "Target", "Memory by hand", "Memory of ts-room"];
    return `${machineNote()} The driver is ${driverName}, on Node ${process.versions.node}.\n\n${table(head, rows, 1)}`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
