// Measures all contenders of one driver, and prints a line of JSON for each row.
// Usage: node worker.js <driver> '{ "filters": [], "budget": 1000, "cpu": false, "peers": true }'

import { BASELINE, CONTENDERS, OURS } from "./contenders/index.js";
import { hasData, placeFor, templateOf } from "./data.js";
import { measure } from "./measure.js";
import { WORKS } from "./works.js";

const driver = process.argv[2];
const { filters, budget, cpu, peers } = JSON.parse(process.argv[3]);

function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function isWanted({ title }, storage) {
  const words = `${title} ${storage}`.toLowerCase();
  return filters.every((filter) => words.includes(filter.toLowerCase()));
}

for (const dataset of new Set(WORKS.map((work) => work.dataset))) {
  let template;
  for (const storage of ["memory", "file"]) {
    const works = WORKS.filter((work) => work.dataset === dataset && isWanted(work, storage));
    if (works.length === 0) continue;
    if (!hasData(dataset)) {
      console.error(`Skipped ${dataset} on ${driver}: ../shared/data/${dataset} is absent.`);
      break;
    }
    template ??= await templateOf(dataset, driver);
    const contenders = {};
    for (const [name, open] of Object.entries(CONTENDERS[driver])) {
      if (!peers && name !== BASELINE && name !== OURS) continue;
      contenders[name] = await open({ driver, dataset, ...placeFor(template, storage) });
    }
    for (const work of works) {
      const now = cpu ? cpuTime : () => performance.now();
      const times = await measure(work, contenders, { budget: budget * (work.large ? 4 : 1), now });
      const { title } = work;
      console.log(
        JSON.stringify({ driver, storage, title, target: work.target?.(driver), times, node: process.version }),
      );
    }
    for (const contender of Object.values(contenders)) await contender.close();
  }
}
