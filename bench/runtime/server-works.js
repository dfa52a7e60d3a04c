// What a server asks of a database: many calls at once, and calls beside a slow query. Times are in milliseconds.

import { setImmediate as nextTurn } from "node:timers/promises";
import { drafts, NOTES } from "./data.js";
import { pick } from "./works.js";

const CLIENTS = 500;
const WRITE_EVERY = 10;
const INSERTS = 2000;

export async function readByKey(contender, n) {
  const id = pick(n, NOTES);
  if ((await contender.note(id))?.id !== id) throw new Error(`A read of note ${id} gave another row, or none.`);
}

export const insert = (contender, n) => contender.addDraft(drafts[n % NOTES]);

export async function timeOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** A request arrives through the event loop, so its time includes the wait for a thread that is blocked. */
async function request(call) {
  await nextTurn();
  await call();
}

/** Fails unless the table holds one row for each insert, and empties it. */
async function checkInserts(contender, expected) {
  const [{ found }] = await contender.query("SELECT count(*) AS found FROM draft");
  if (found !== expected) throw new Error(`${expected} inserts were acknowledged, but the table has ${found} rows.`);
  await contender.exec("DELETE FROM draft");
}

/** The argument with which `slowCount` takes about a millisecond. */
export async function stepsPerMillisecond(contender) {
  const steps = 200_000;
  let least = Infinity;
  for (let round = 0; round < 5; round++) least = Math.min(least, await timeOf(() => contender.slowCount(steps)));
  return Math.ceil(steps / least);
}

/** Each client sends its next request when the last is answered. With `slowSteps`, one more repeats a slow query. */
export async function mixedLoad(contender, { duration, slowSteps }) {
  const start = performance.now();
  const isOver = () => performance.now() - start >= duration;
  const latencies = [];
  let sent = 0;

  async function client() {
    do {
      const n = sent++;
      const call = n % WRITE_EVERY === 0 ? insert : readByKey;
      latencies.push(await timeOf(() => request(() => call(contender, n))));
    } while (!isOver());
  }

  async function slowClient() {
    while (!isOver()) await request(() => contender.slowCount(slowSteps));
  }

  const [elapsed] = await Promise.all([
    timeOf(() => Promise.all(Array.from({ length: CLIENTS }, client))),
    slowSteps && slowClient(),
  ]);
  await checkInserts(contender, Math.ceil(sent / WRITE_EVERY));
  return {
    throughput: (latencies.length / elapsed) * 1000,
    p99: Float64Array.from(latencies).sort()[Math.ceil(latencies.length * 0.99) - 1],
  };
}

/** The time of the same inserts when each waits for the last, and when all start at once. */
export async function concurrentInserts(contender) {
  const numbers = Array.from({ length: INSERTS }, (_, n) => n);
  const oneByOne = await timeOf(async () => {
    for (const n of numbers) await insert(contender, n);
  });
  await checkInserts(contender, INSERTS);
  const atOnce = await timeOf(() => Promise.all(numbers.map((n) => insert(contender, n))));
  await checkInserts(contender, INSERTS);
  return { oneByOne, atOnce };
}

/** The mean, since a median would hide the one call that waits for the whole of a slow query. */
async function meanTime(contender, call, isOver) {
  let calls = 0;
  const time = await timeOf(async () => {
    do await request(() => call(contender, calls++));
    while (!isOver());
  });
  return time / calls;
}

/** The time of `call`, made again and again: for `duration` on an idle database, then during one slow query. */
export async function besideSlowQuery(contender, call, { duration, slowSteps }) {
  const end = performance.now() + duration;
  const idle = await meanTime(contender, call, () => performance.now() >= end);
  let finished = false;
  const slow = request(() => contender.slowCount(slowSteps)).finally(() => (finished = true));
  const [beside] = await Promise.all([meanTime(contender, call, () => finished), slow]);
  await contender.exec("DELETE FROM draft");
  return { idle, beside };
}
