// Measures all contenders of one driver, and prints a line of JSON for each row.
// Usage: node worker.js <driver> '{ "filters": [], "budget": 1000, "cpu": false, "peers": true }'
// With "against", the path of another build's contender, it measures only that one and this build.

import { pathToFileURL } from "node:url";
import { BASELINE, CONTENDERS, OURS } from "./contenders/index.js";
import * as thisBuild from "./contenders/ts-room.js";
import { hasData, placeFor, templateOf } from "./data.js";
import { measure, measurePairs } from "./measure.js";
import { WORKS } from "./works.js";

const driver = process.argv[2];
const { filters, budget, cpu, peers, against } = JSON.parse(process.argv[3]);

function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function isWanted({ title }, storage) {
  const words = `${title} ${storage}`.toLowerCase();
  return filters.every((filter) => words.includes(filter.toLowerCase()));
}

const now = cpu ? cpuTime : () => performance.now();
const templates = new Map();

/** Each build makes its own template, since an older one need not open what a newer one has stored. */
async function openContender(open, build, dataset, storage) {
  const key = `${dataset} ${build === thisBuild}`;
  if (!templates.has(key)) templates.set(key, await templateOf(dataset, driver, build));
  return open({ driver, dataset, ...placeFor(templates.get(key), storage) });
}

async function openContenders(dataset, storage) {
  const contenders = {};
  if (against) {
    const builds = { other: await import(pathToFileURL(against)), ours: thisBuild };
    for (const [name, build] of Object.entries(builds)) {
      contenders[name] = await openContender(build.open, build, dataset, storage);
    }
    return contenders;
  }
  for (const [name, open] of Object.entries(CONTENDERS[driver])) {
    if (!peers && name !== BASELINE && name !== OURS) continue;
    contenders[name] = await openContender(open, thisBuild, dataset, storage);
  }
  return contenders;
}

async function figuresOf(work, contenders) {
  const allowed = budget * (work.large ? 4 : 1);
  if (against) return measurePairs(work, contenders, { duration: allowed * 1.25, now });
  return { target: work.target?.(driver), times: await measure(work, contenders, { budget: allowed, now }) };
}

for (const dataset of new Set(WORKS.map((work) => work.dataset))) {
  for (const storage of ["memory", "file"]) {
    const works = WORKS.filter((work) => work.dataset === dataset && isWanted(work, storage));
    if (works.length === 0) continue;
    if (!hasData(dataset)) {
      console.error(`Skipped ${dataset} on ${driver}: ../shared/data/${dataset} is absent.`);
      break;
    }
    const contenders = await openContenders(dataset, storage);
    for (const work of works) {
      const figures = await figuresOf(work, contenders);
      console.log(JSON.stringify({ driver, storage, title: work.title, ...figures, node: process.version }));
    }
    for (const contender of Object.values(contenders)) await contender.close();
  }
}
