import { expect } from "chai";
import fc from "fast-check";
import { openDatabase, sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { propertyOptions } from "../support/seed.js";
import { add, ids, newPath, schema } from "./notes.js";

const { transaction } = fc.letrec((tie) => ({
  transaction: fc.record({
    steps: fc.array(fc.oneof({ maxDepth: 2 }, fc.constantFrom("tx", "db", "read", "pause"), tie("transaction")), {
      maxLength: 4,
    }),
    fails: fc.boolean(),
    priority: fc.integer({ min: -1, max: 1 }),
  }),
}));
const actors = fc.array(
  fc.tuple(fc.nat(6), fc.oneof(transaction, fc.constantFrom("read", "snapshot", "observe", "burst"))),
  {
    minLength: 4,
    maxLength: 12,
  },
);

const pause = async (turns = 1) => {
  while (turns-- > 0) await new Promise(setImmediate);
};

/** The model is the list of committed states, each a list of ids. */
async function play(db, script, harshestConflict) {
  const states = [[]];
  /** How many of them have been acknowledged to their writers. */
  let acknowledged = 1;
  let nextId = 1;
  const observers = [];
  const single = new Set();

  async function run(parent, { steps, fails, priority }, before, committing) {
    const work = async (tx) => {
      let rows = before();
      for (const step of steps) {
        if (step === "pause") await pause();
        else if (step === "read") expect(await ids(db)).to.deep.equal(rows);
        else if (typeof step === "object")
          await run(
            tx,
            step,
            () => rows,
            (kept) => (rows = kept),
          );
        else {
          rows = [...rows, nextId];
          await add(step === "tx" ? tx : db, nextId++);
        }
      }
      if (fails) throw "planned";
      return committing(rows);
    };
    return parent.withTransaction(work, { priority }).catch((error) => {
      if (error !== "planned") throw error;
    });
  }

  /** Single writes that nobody awaits in between, some of them failing. */
  async function burst() {
    const session = sessionOf(db);
    const write = () => {
      const id = nextId++;
      single.add(id);
      const insert = { kind: "write", sql: "INSERT INTO note (id) VALUES (?)", parameters: [id] };
      // A batch learns its place in the order of commits. If its group is replayed, it learns the same again.
      const count = { kind: "read", sql: "SELECT count(*) FROM note", parameters: [] };
      const commit = ([, [[length]]]) => {
        if (states.at(-1).length < length) states.push([...states.at(-1), id].sort((a, b) => a - b));
        return states.findIndex((rows) => rows.length === length) + 1;
      };
      return session.batch([insert, count], commit).then((count) => (acknowledged = Math.max(acknowledged, count)));
    };
    const failing = (sql) => rejection(db.exec(sql), "CONSTRAINT");
    await Promise.all([
      write(),
      write(),
      failing(`INSERT OR ${harshestConflict} INTO setting VALUES (1, 1), (1, 2)`),
      write(),
      failing("INSERT INTO link VALUES (1, -1)"),
      write(),
    ]);
  }

  async function act([delay, actor]) {
    await pause(delay);
    if (actor === "read") {
      const earliest = acknowledged - 1;
      const seen = await ids(db);
      expect(states.slice(earliest)).to.deep.include(seen);
    } else if (actor === "snapshot") {
      const earliest = acknowledged - 1;
      const [first, second] = await sessionOf(db).snapshot(async (session) => {
        const read = async () => (await session.read("SELECT id FROM note ORDER BY id", [])).flat();
        return [await read(), await pause(3).then(read)];
      });
      expect(states.slice(earliest)).to.deep.include(first);
      expect(second).to.deep.equal(first);
    } else if (actor === "burst") await burst();
    else if (actor === "observe") {
      const observer = { calls: 0, earliest: acknowledged, lastSeenId: nextId };
      db.onChange(["note"], () => observer.calls++);
      observers.push(observer);
    } else {
      const commit = (rows) => (rows.length > states.at(-1).length ? states.push(rows) : 0);
      const count = await run(db, actor, () => states.at(-1), commit);
      acknowledged = Math.max(acknowledged, count ?? 0);
    }
  }

  await Promise.all(script.map(act));
  expect(await ids(db)).to.deep.equal(states.at(-1));
  for (const { calls, earliest, lastSeenId } of observers) {
    const later = states.filter(
      (rows, index) => index > 0 && rows.at(-1) >= lastSeenId && rows.at(-1) !== states[index - 1].at(-1),
    );
    // Single writes may share a commit, and so a call.
    const fewest = Math.max(later.filter((rows) => !single.has(rows.at(-1))).length, Math.sign(later.length));
    expect(calls).to.be.within(fewest, states.length - earliest);
  }
}

forEachDriver("random concurrent transactions, single writes, reads and observers", (driver) => {
  // A Durable Object refuses ROLLBACK.
  const harshestConflict = driver.name === "durable-object" ? "ABORT" : "ROLLBACK";

  for (const [place, runs] of [
    ["memory", 40],
    ["a file", 20],
  ]) {
    it(`agree with a model, in ${place}`, async () => {
      const property = fc.asyncProperty(actors, async (script) => {
        const db = await openDatabase(schema, { driver, path: place === "memory" ? undefined : newPath() });
        await play(db, script, harshestConflict).finally(() => db.close());
      });
      await fc.assert(property, propertyOptions(runs));
    });
  }
});
