// The server rows as Markdown. A result is `{ driver, kind, title, ratios, references }`; see server-worker.js.

import { BASELINE } from "./contenders/index.js";
import { digits, duration, machineNote, table } from "./report.js";

/** Keeps two digits of a ratio that is far below 1. */
const ratioText = (ratio) => (ratio < 0.1 ? ratio.toPrecision(2) : digits(ratio));
const perSecond = (count) => `${Math.round(count).toLocaleString("en-US")}/s`;

function loadTable(results) {
  const names = Object.keys(results[0].ratios).filter((name) => name !== BASELINE);
  const rows = results.map(({ driver, kind, title, ratios, references }) => [
    driver,
    title,
    kind === "p99" ? "p99, less is better" : "Throughput, more is better",
    (kind === "p99" ? duration : perSecond)(references[BASELINE]),
    ...names.map((name) => ratioText(ratios[name])),
  ]);
  return table(["Driver", "Load", "Relative to hand-written code", BASELINE, ...names], rows, 3);
}

function ownTimeTable(results) {
  const names = Object.keys(results[0].ratios);
  const rows = results.map(({ driver, title, ratios, references }) => [
    driver,
    title,
    ...names.map((name) => `${ratioText(ratios[name])} (× ${duration(references[name])})`),
  ]);
  return table(["Driver", "Time, less is better", ...names], rows, 2);
}

/** One result as a line for the terminal. */
export function serverLineOf({ driver, kind, title, ratios }) {
  const cells = Object.entries(ratios).map(([name, ratio]) => `${name} ${ratioText(ratio)}`);
  return `${driver.padEnd(15)}${(kind === "own" ? title : `${title}, ${kind}`).padEnd(53)}${cells.join(" | ")}`;
}

export function serverSection(results) {
  return [
    machineNote(),
    loadTable(results.filter(({ kind }) => kind !== "own")),
    ownTimeTable(results.filter(({ kind }) => kind === "own")),
  ].join("\n\n");
}
