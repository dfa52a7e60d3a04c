// Measures the server rows of one driver, and prints a line of JSON for each.
// Usage: node server-worker.js <driver> '{ "budget": 1000, "peers": true }'

import { median } from "../median.js";
import { BASELINE, CONTENDERS, OURS, SERVER_PEERS } from "./contenders/index.js";
import { placeFor, templateOf } from "./data.js";
import * as works from "./server-works.js";

const ROUNDS = 3;
const REPEATED_QUERY_MS = 500;
const LONG_QUERY_MS = 3000;

const driver = process.argv[2];
const { budget, peers } = JSON.parse(process.argv[3]);
const names = [BASELINE, OURS, ...(peers ? SERVER_PEERS : [])];
const template = await templateOf("synthetic", driver);

async function withContenders(synchronous, work) {
  const contenders = {};
  for (const name of names) {
    const place = placeFor(template, "file", synchronous);
    contenders[name] = await CONTENDERS[driver][name]({ driver, dataset: "synthetic", ...place });
  }
  await work(contenders);
  for (const contender of Object.values(contenders)) await contender.close();
}

/** What `work` gives in each round, by contender. Another contender starts each round. */
async function inTurns(contenders, rounds, work) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const turn of names.keys()) {
      const name = names[(round + turn) % names.length];
      globalThis.gc?.();
      samples[name].push(await work(contenders[name]));
    }
  }
  return samples;
}

function print(row, samples, ratioOf, referenceOf) {
  const ratios = Object.fromEntries(names.map((name) => [name, median(samples[name].map(ratioOf))]));
  const references = Object.fromEntries(names.map((name) => [name, median(samples[name].map(referenceOf))]));
  console.log(JSON.stringify({ driver, ...row, ratios, references }));
}

/** Prints a figure relative to that of hand-written code in the same round. */
function printOverBaseline(title, samples, figure) {
  const ratioOf = (sample, round) => sample[figure] / samples[BASELINE][round][figure];
  print({ kind: figure, title }, samples, ratioOf, (sample) => sample[figure]);
}

/** Prints each contender's time under stress, relative to its own time at ease. */
function printOverOwn(title, samples, stressed, atEase) {
  const ratioOf = (sample) => sample[stressed] / sample[atEase];
  print({ kind: "own", title }, samples, ratioOf, (sample) => sample[atEase]);
}

await withContenders("NORMAL", async (contenders) => {
  const steps = await works.stepsPerMillisecond(contenders[BASELINE]);
  // Warms up the code, and the connections that are opened on demand.
  await inTurns(contenders, 1, (each) => works.mixedLoad(each, { duration: budget / 2, slowSteps: steps * 10 }));

  for (const [title, slowSteps] of [
    ["500 clients", undefined],
    ["500 clients and a slow query", steps * REPEATED_QUERY_MS],
  ]) {
    const load = { duration: budget * 2, slowSteps };
    const samples = await inTurns(contenders, ROUNDS, (each) => works.mixedLoad(each, load));
    for (const figure of ["throughput", "p99"]) printOverBaseline(title, samples, figure);
  }

  for (const [title, call] of [
    ["A read by key beside a 3 s SELECT, relative to idle", works.readByKey],
    ["A write beside a 3 s SELECT, relative to idle", works.insert],
  ]) {
    const load = { duration: budget, slowSteps: steps * LONG_QUERY_MS };
    const samples = await inTurns(contenders, 1, (each) => works.besideSlowQuery(each, call, load));
    printOverOwn(title, samples, "beside", "idle");
  }
});

await withContenders("FULL", async (contenders) => {
  const samples = await inTurns(contenders, ROUNDS, works.concurrentInserts);
  printOverOwn("2,000 inserts at once, relative to one by one", samples, "atOnce", "oneByOne");
});
