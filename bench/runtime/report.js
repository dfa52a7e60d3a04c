// The results as Markdown. A result is `{ driver, storage, title, target, times, node }`.

import { cpus, loadavg } from "node:os";
import { BASELINE, OURS } from "./contenders/index.js";

/** A peer counts as level with ts-room down to this share of its time. */
const LEVEL = 0.95;

export const ratioOf = ({ times }, name) => times[name] / times[BASELINE];

export const digits = (value) => value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0);

export function duration(milliseconds) {
  if (milliseconds >= 1) return `${digits(milliseconds)} ms`;
  return milliseconds >= 0.001 ? `${digits(milliseconds * 1000)} µs` : `${(milliseconds * 1e6).toFixed(0)} ns`;
}

const othersOf = ({ times }) => Object.keys(times).filter((name) => name !== BASELINE);
const missesTarget = (result) => Number(digits(ratioOf(result, OURS))) > (result.target ?? Infinity);
const fasterPeers = (result) => othersOf(result).filter((name) => result.times[name] < result.times[OURS] * LEVEL);

export function table(head, rows, textColumns) {
  const rule = head.map((_, column) => (column < textColumns ? "---" : "--:"));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** One result as a line for the terminal. */
export function lineOf(result) {
  const { driver, storage, title, times } = result;
  const ratios = othersOf(result).map((name) => `${name} ${digits(ratioOf(result, name))}`);
  const miss = missesTarget(result) ? `  MISSES ${result.target}` : "";
  const where = `${driver.padEnd(15)}${storage.padEnd(7)}${title.padEnd(35)}`;
  return `${where}${duration(times[BASELINE]).padStart(8)}  ${ratios.join(" | ")}${miss}`;
}

function driverSection(results) {
  const [{ driver, node }] = results;
  const names = othersOf(results[0]);
  const titles = [...new Set(results.map(({ title }) => title))];
  const rows = titles
    .flatMap((title) => results.filter((result) => result.title === title))
    .map((result) => [
      result.title,
      result.storage,
      duration(result.times[BASELINE]),
      result.target?.toFixed(2) ?? "",
      ...names.map((name) => {
        const ratio = digits(ratioOf(result, name));
        return name !== OURS ? ratio : `**${ratio}**${missesTarget(result) ? " ✗" : ""}`;
      }),
    ]);
  return `### ${driver}, Node ${node.slice(1)}\n\n${table(["Work", "In", BASELINE, "Target", ...names], rows, 2)}`;
}

function missesSection(results) {
  const withTarget = results.filter(({ target }) => target);
  const withPeers = results.filter((result) => othersOf(result).length > 1);
  const behind = withPeers.filter((result) => fasterPeers(result).length > 0);
  const met = withTarget.filter((result) => !missesTarget(result));
  const summary =
    `ts-room meets ${met.length} of ${withTarget.length} targets; ✗ marks the others. It is ahead of every peer, or ` +
    `within 5% of it, in ${withPeers.length - behind.length} of ${withPeers.length} rows.`;
  const list = behind.map((result) => {
    const peers = fasterPeers(result).map((name) => `${name} (${digits(ratioOf(result, name))})`);
    const { title, driver, storage } = result;
    return `- ${title}, ${driver}, ${storage}: at ${digits(ratioOf(result, OURS))}, behind ${peers.join(" and ")}.`;
  });
  return [summary, list.join("\n")].join("\n\n").trim();
}

export function machineNote() {
  const load = loadavg()[1];
  const warning =
    load > cpus().length ? ` The machine was busy (load ${load.toFixed(0)}), so the figures are rough.` : "";
  return `Measured on ${cpus().length} cores of ${cpus()[0].model.trim()}, under ${process.platform}.${warning}`;
}

export function resultsSection(results) {
  const drivers = [...new Set(results.map(({ driver }) => driver))];
  return [
    machineNote(),
    missesSection(results),
    ...drivers.map((driver) => driverSection(results.filter((result) => result.driver === driver))),
  ].join("\n\n");
}

/** `runs` are the outputs of ambient.js. */
export function ambientSection(runs) {
  const least = (state, work) => Math.min(...runs.map((run) => run[state][work]));
  const row = (title, work) => [
    title,
    duration(least("before", work)),
    ...["during", "after"].map(
      (state) => `${duration(least(state, work))} (${digits(least(state, work) / least("before", work))})`,
    ),
  ];
  const head = [`Other code, on Node ${process.versions.node}`, "Before any transaction", "During one", "After it"];
  const rows = [row("An empty `await`", "await"), row("A request: one turn, 10 awaits, 1 kB of JSON", "request")];
  const [atOnce, inStorage] = [least("byHand", "atOnce"), least("byHand", "inStorage")];
  const floor =
    `Without ts-room, two updates in a transaction take ${duration(atOnce)} on better-sqlite3 in memory. Awaiting them ` +
    `inside an AsyncLocalStorage takes ${digits(inStorage / atOnce)} times as long.`;
  return `${table(head, rows, 1)}\n\n${floor}`;
}

/** The page, with `content` between the two markers of that name. */
export function withSection(page, name, content) {
  const [start, end] = ["start", "end"].map((side) => `<!-- bench:${name}:${side} -->`);
  if (!page.includes(start) || !page.includes(end)) throw new Error(`The page lacks ${start} or ${end}.`);
  return `${page.slice(0, page.indexOf(start))}${start}\n\n${content}\n\n${page.slice(page.indexOf(end))}`;
}
