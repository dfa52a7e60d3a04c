// What the tests ask of a tenant. Each runs inside its Durable Object.

import { Room, sql } from "ts-room";
import { durableObject } from "ts-room/durable-object";
import { TenantDatabase } from "./dist/database.js";

const BIG = 9007199254740993n;
const outcome = (promise) =>
  promise.then(
    () => "ok",
    (error) => error.code,
  );
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const count = async (db, table) => (await db.query(`SELECT count(*) AS n FROM ${table}`))[0].n;

export async function fill(db, title, { ctx }) {
  // Both make tables of the platform's own, which a migration must leave alone.
  await ctx.storage.put("plan", title);
  await ctx.storage.setAlarm(Date.now() + 86_400_000);
  await db.withTransaction(async (tx) => {
    const [first, second, last] = await tx.projects.saveAll([{ title }, { title: null }, { title: "deleted" }]);
    await tx.tasks.saveAll([
      { id: BIG, projectId: first.id },
      { id: 2n, projectId: second.id },
    ]);
    await tx.projects.delete(last);
  });
}

export async function contents(db, _, { ctx }) {
  const projects = await db.overview.of([1, 2, 3, 4]);
  return [
    await ctx.storage.get("plan"),
    ...projects.map(({ project, tasks }) => [project.id, project.title, ...tasks.map(({ id }) => id)]),
  ];
}

export async function replaceFirst(db) {
  await db.projects.where({ id: 1 }).deleteAll();
  return [(await db.projects.save({ title: "new" })).id, await count(db, "task")];
}

export async function bulk(db, size) {
  const projects = await db.projects.saveAll(Array.from({ length: size }, (_, index) => ({ title: `${index}` })));
  await db.tasks.saveAll(projects.map(({ id }) => ({ id: BIG + BigInt(id), projectId: id })));
  const found = await db.overview.of(projects.map(({ id }) => id));
  return found.filter(({ project, tasks }) => tasks.length === 1 && tasks[0].id === BIG + BigInt(project.id)).length;
}

/** Reads, waits and writes, so that two at once would lose an update. */
export function increment(db, fails) {
  return db.withTransaction(async (tx) => {
    const before = await tx.projects.count();
    await sleep(1);
    await tx.projects.save({ id: before + 1, title: null });
    if (fails) throw new Error("on purpose");
    return before;
  });
}

export async function observe(db, _, object) {
  object.counts = db.projects.live()[Symbol.asyncIterator]();
  return nextSize(db, _, object);
}

export const nextSize = async (_db, _, object) => (await object.counts.next()).value.length;

/** The outcome of each script, run on its own or in a transaction, then the number of rows in `table`. */
export async function scripts(db, { each, inTransaction, table = "project" }) {
  const outcomes = [];
  for (const script of each) {
    outcomes.push(await outcome(inTransaction ? db.withTransaction((tx) => tx.exec(script)) : db.exec(script)));
  }
  return [...outcomes, await count(db, table)];
}

export async function throughDb(db, _, { builder }) {
  await db.close();
  const hasty = await builder.setBusyTimeout(20).build();
  return outcome(hasty.withTransaction(() => hasty.projects.save({ title: null })));
}

export async function leaveStream(db) {
  await bulk(db, 100);
  const stream = db.tasks.stream()[Symbol.asyncIterator]();
  const { value } = await stream.next();
  await stream.return();
  await db.exec("DROP TABLE task");
  return value.id;
}

export async function refusals(db, _, { ctx, builder }) {
  const values = Array.from({ length: 101 }, (_, index) => index);
  const calls = {
    backup: () => db.backup("copy"),
    second: () => builder.build(),
    memory: () => Room.inMemoryDatabaseBuilder(TenantDatabase).driver(durableObject(ctx.storage)).build(),
    deleteDatabase: () => Room.deleteDatabase("tenant", durableObject(ctx.storage)),
    parameters: () => db.query({ sql: `VALUES ${values.map(() => "(?)")}`, parameters: values }),
    pattern: () => db.query(sql`SELECT 'a' LIKE ${"a".repeat(51)}`),
    createFromFile: () => builder.createFromFile("seed").build(),
  };
  const outcomes = {};
  for (const [name, call] of Object.entries(calls)) outcomes[name] = await outcome(call());
  return outcomes;
}

export async function readOnly(db, _, { builder }) {
  await db.projects.save({ title: null });
  await db.close();
  const reader = await builder.readOnly().build();
  return [
    await outcome(reader.projects.save({ title: null })),
    await reader.withTransaction((tx) => tx.projects.count()),
  ];
}
