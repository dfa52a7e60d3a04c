// What ts-room's AsyncLocalStorage costs code that has nothing to do with the database. Prints JSON.
// "before" exists only once in a process, so run.js starts several and keeps the least of each time.

import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { Room } from "ts-room";
import { betterSqlite3 } from "ts-room/better-sqlite3";
import { Synthetic } from "./dist/synthetic.js";

const body = JSON.stringify(Array.from({ length: 20 }, (_, id) => ({ id, title: `Note number ${id}`, done: false })));
const step = async () => {};

async function request() {
  await nextTurn();
  for (let count = 0; count < 10; count++) await step();
  return JSON.stringify(JSON.parse(body));
}

/** The least time of a call, in milliseconds. */
async function timeOf(call, calls) {
  let least = Infinity;
  for (let round = 0; round < 100; round++) {
    const start = performance.now();
    for (let count = 0; count < calls; count++) await call();
    least = Math.min(least, (performance.now() - start) / calls);
  }
  return least;
}

const timeHost = async () => ({ await: await timeOf(step, 3000), request: await timeOf(request, 50) });

const db = await Room.inMemoryDatabaseBuilder(Synthetic).driver(betterSqlite3()).build();
await timeHost();
const before = await timeHost();

let end;
const transaction = db.withTransaction(() => new Promise((resolve) => (end = resolve)));
await sleep(5);
const during = await timeHost();
end();
await transaction;

await sleep(5);
const after = await timeHost();
await db.close();
console.log(JSON.stringify({ before, during, after }));
