import { setTimeout as sleep } from "node:timers/promises";
import { median } from "../median.js";
import { BASELINE, OURS } from "./contenders/index.js";

const SAMPLE_MS = 4;
const WARM_UP_MS = 200;
const FEWEST_SAMPLES = 3;
/** Beyond this, fewer samples will do. */
const LONGEST_MS = 2000;
/** The ratio that has a target is worth the most samples. */
const PEER_SHARE = 0.25;
const CHECKED_CALLS = 20;
const FEWEST_PAIRS = 6;

/** The machine's speed drifts, so each sample is compared with the baseline's sample that is nearest in time. */
function ratioOver(baseline, samples) {
  const nearestTo = (at) =>
    baseline.reduce((best, each) => (Math.abs(each.at - at) < Math.abs(best.at - at) ? each : best));
  return median(samples.map(({ at, time }) => time / nearestTo(at).time));
}

/** A text that tells apart all values and their types, but not the order of properties or of a list's items. */
function fingerprint(value) {
  if (typeof value === "string") return JSON.stringify(value);
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (typeof value !== "object" || value === null) return typeof value === "bigint" ? `${value}n` : String(value);
  if (Array.isArray(value)) return `[${value.map(fingerprint).sort()}]`;
  return `{${Object.keys(value)
    .sort()
    .map((key) => `${key}:${fingerprint(value[key])}`)}}`;
}

async function reset(work, contender) {
  for (const sql of work.reset ?? []) await contender.exec(sql);
}

/** Runs calls one after the other, and gives the time of one, in milliseconds. */
async function sample(work, entry, calls, now, results) {
  const { contender } = entry;
  await reset(work, contender);
  // Nobody should pay for collecting another's 50,000 rows.
  if (work.large) globalThis.gc?.();
  // Timers run in the pause, so that no contender pays for ts-room's AsyncLocalStorage.
  await sleep(2);
  const start = now();
  for (let call = 0; call < calls; call++) {
    const result = await work.call(contender, entry.made++);
    results?.push(result);
  }
  const time = now() - start;
  entry.spent += time;
  return time / calls;
}

/** Fails unless all contenders return, and write, what the baseline does. It also finds how long a call takes. */
async function check(work, entries, now, calls) {
  let expected;
  for (const entry of entries) {
    const results = [];
    entry.estimate = await sample(work, entry, calls, now, results);
    if (work.written) results.push(await entry.contender.query(work.written));
    const actual = results.map(fingerprint).join("\n");
    if (actual === (expected ??= actual)) continue;
    let at = 0;
    while (actual[at] === expected[at]) at++;
    const [found, wanted] = [actual, expected].map((text) => text.slice(Math.max(at - 60, 0), at + 60));
    throw new Error(`${work.title}: ${entry.name} gives\n  ${found}\nwhere the baseline gives\n  ${wanted}`);
  }
}

const callsOf = (entry) => Math.ceil(SAMPLE_MS / Math.max(entry.estimate, 0.001));

/** An entry for each contender, which has been checked against the first and warmed up. */
async function warmEntries(work, contenders, now) {
  const entries = Object.entries(contenders).map(([name, contender]) => ({ name, contender, made: 0, spent: 0 }));
  // A read without arguments is checked twice, since ts-room may learn a faster way from its first run.
  await check(work, entries, now, work.call.length > 1 ? CHECKED_CALLS : work.written ? 1 : 2);
  for (const entry of entries) {
    while (entry.spent < WARM_UP_MS) entry.estimate = await sample(work, entry, callsOf(entry), now);
  }
  return entries;
}

/** The time of one call, in milliseconds, for each of `contenders`, whose first is the baseline. */
export async function measure(work, contenders, { budget, now }) {
  const entries = await warmEntries(work, contenders, now);
  for (const entry of entries) {
    Object.assign(entry, {
      spent: 0,
      samples: [],
      share: entry.name === BASELINE || entry.name === OURS ? 1 : PEER_SHARE,
    });
  }

  // Each gets its share of `budget`, so a slow one sits out some rounds. The order changes in each round.
  for (let allowed = 0; allowed < budget; allowed += SAMPLE_MS) {
    const due = entries.filter(
      ({ spent, samples, share }) =>
        spent <= allowed * share || (samples.length < (FEWEST_SAMPLES * allowed) / budget && spent < LONGEST_MS),
    );
    while (due.length > 0) {
      const [entry] = due.splice(Math.floor(Math.random() * due.length), 1);
      entry.samples.push({ at: performance.now(), time: await sample(work, entry, callsOf(entry), now) });
    }
  }
  for (const { contender } of entries) await reset(work, contender);
  const baseline = entries[0].samples;
  const usual = median(baseline.map(({ time }) => time));
  return Object.fromEntries(entries.map(({ name, samples }) => [name, usual * ratioOver(baseline, samples)]));
}

/** The time of `ours` relative to `other`: the median of pairs of samples, taken for `duration` milliseconds. */
export async function measurePairs(work, { other, ours }, { duration, now }) {
  const entries = await warmEntries(work, { "the other build": other, "this build": ours }, now);
  const calls = callsOf(entries[0]);
  // Both make the same calls, with the same arguments.
  for (const entry of entries) entry.made = 0;
  const end = performance.now() + duration;
  const pairs = [];
  while (pairs.length < FEWEST_PAIRS || performance.now() < end) {
    // Each goes first as often as the other.
    for (const order of [entries, entries.toReversed()]) {
      const times = new Map();
      for (const entry of order) times.set(entry, await sample(work, entry, calls, now));
      pairs.push(entries.map((entry) => times.get(entry)));
    }
  }
  for (const { contender } of entries) await reset(work, contender);
  return {
    otherTime: median(pairs.map(([otherTime]) => otherTime)),
    ratio: median(pairs.map(([otherTime, ourTime]) => ourTime / otherTime)),
    pairs: pairs.length,
  };
}
