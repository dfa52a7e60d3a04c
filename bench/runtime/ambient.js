// What ts-room's AsyncLocalStorage costs code that has nothing to do with the database. Prints JSON.
// "before" exists only once in a process, so run.js starts several and keeps the least of each time.

import { AsyncLocalStorage } from "node:async_hooks";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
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

// The least that any library could charge for a transaction that calls join by themselves.
const plain = new Database(":memory:");
plain.exec("CREATE TABLE author (id INTEGER PRIMARY KEY, credit INTEGER); INSERT INTO author VALUES (1, 0), (2, 0)");
const statements = ["BEGIN IMMEDIATE", "UPDATE author SET credit = credit + ? WHERE id = ?", "COMMIT"];
const [begin, update, commit] = statements.map((sql) => plain.prepare(sql));
const credit = async (amount, id) => void update.run(amount, id);
const storage = new AsyncLocalStorage();

async function atOnce() {
  begin.run();
  update.run(-1, 1);
  update.run(1, 2);
  commit.run();
}

async function inStorage() {
  begin.run();
  await storage.run({}, async () => {
    await credit(-1, 1);
    await credit(1, 2);
  });
  commit.run();
}

const byHand = { atOnce: await timeOf(atOnce, 200), inStorage: await timeOf(inStorage, 200) };
console.log(JSON.stringify({ before, during, after, byHand }));
