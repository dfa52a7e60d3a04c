import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import fc from "fast-check";
import { from, map } from "rxjs";
import { sql, storeOf } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { collect, item, useShop } from "../table/support.js";
import { propertyOptions } from "../support/seed.js";

async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    expect(tries, "the awaited emission").to.be.below(5000);
    await sleep(1);
  }
}

/** Subscribes, and waits for the first result. */
async function record(live) {
  const values = [];
  const errors = [];
  const stop = live.subscribe(
    (value) => values.push(value),
    (error) => errors.push(error),
  );
  await until(() => values.length + errors.length > 0);
  return { values, errors, stop, reaches: (count) => until(() => values.length >= count) };
}

forEachDriver("Live", (driver) => {
  const open = useShop(driver);
  let db, statements;
  const add = (...names) => db.dao.add(names.map((name) => item(name)));
  const runs = () => statements.filter((text) => text.startsWith("SELECT") && text.includes("item")).length;
  beforeEach(async () => ({ db, statements } = await open()));

  it("emits after a commit, and not for a rollback or an unchanged result", async () => {
    const { values, reaches } = await record(db.dao.names([]));
    await add("a");
    await reaches(2);
    const undone = db.withTransaction(async () => {
      await add("undone");
      await sleep(10);
      throw new Error();
    });
    await undone.catch(() => {});
    const before = runs();
    await db.items.updateAll({ price: 5 });
    await until(() => runs() > before);
    await add("b");
    await reaches(3);
    expect(values).to.deep.equal([[], ["a"], ["a", "b"]]);
  });

  it("sees changes to a relation, and compares decrypted values", async () => {
    await db.items.save(item("a", { secret: "same" }));
    const { values, reaches } = await record(db.dao.withParts());
    await db.dao.hide(1, "same");
    await sleep(20);
    await db.parts.save({ itemId: 1, label: "p" });
    await reaches(2);
    await db.exec("UPDATE part SET label = 'q'");
    await reaches(3);
    expect(values.map(([{ parts }]) => parts.map(({ label }) => label))).to.deep.equal([[], ["p"], ["q"]]);
  });

  it("sees a cascade, and a table without rowid", async () => {
    await add("a");
    await db.parts.save({ itemId: 1, label: "p" });
    const [parts, stock] = [await record(db.parts.live()), await record(db.stock.select("amount").live())];
    await db.exec("DELETE FROM item; INSERT INTO stock (store, sku, amount) VALUES ('s', 1, 2)");
    await Promise.all([parts.reaches(2), stock.reaches(2)]);
    expect([parts.values[1], stock.values[1]]).to.deep.equal([[], [{ amount: 2 }]]);
  });

  it("merges a burst, and gives a slow subscriber only the latest", async () => {
    await add("a");
    const live = db.items.select("price").live();
    const slow = [];
    let release;
    live.subscribe((rows) => (slow.push(rows) === 1 ? new Promise((resolve) => (release = resolve)) : undefined));
    const fast = await record(live);
    await Promise.all(Array.from({ length: 10_000 }, () => db.exec('UPDATE item SET "order" = "order" + 1')));
    await until(() => fast.values.at(-1)[0].price === 10_000);
    release();
    await until(() => slow.length > 1);
    expect(slow).to.deep.equal([[{ price: 0 }], [{ price: 10_000 }]]);
    expect(fast.values.length).to.be.below(5000);
  });

  it("goes on beside a subscriber that throws or rejects", async () => {
    const logged = [];
    const original = console.error;
    console.error = (_, error) => logged.push(error.message);
    try {
      const live = db.dao.names([]);
      live.subscribe(() => expect.fail("thrown"));
      live.subscribe(async () => expect.fail("rejected"));
      const { reaches } = await record(live);
      await add("a");
      await reaches(2);
      await until(() => logged.length === 4);
    } finally {
      console.error = original;
    }
    expect(logged).to.have.members(["thrown", "thrown", "rejected", "rejected"]);
  });

  it("reports a failed run, and recovers at the next change", async () => {
    const { values, errors, reaches } = await record(db.dao.name(1));
    expect(errors.map(({ code }) => code)).to.deep.equal(["EMPTY_RESULT"]);
    await rejection(collect(db.dao.name(1)), "EMPTY_RESULT");
    await rejection(collect(db.dao.name("one")), "BAD_VALUE");
    await add("a");
    await reaches(1);
    expect(values).to.deep.equal(["a"]);
  });

  it("reports a failure that repeats only once", async () => {
    const { errors, reaches } = await record(db.dao.name(2));
    await add("a");
    await until(() => runs() === 2);
    await add("b");
    await reaches(1);
    expect(errors).to.have.length(1);
  });

  it("does not emit for a change to a column that the result leaves out", async () => {
    await add("a");
    const { values, reaches } = await record(db.dao.labels());
    values[0][0].name = "b";
    await db.items.updateAll({ price: 5 });
    await until(() => runs() === 2);
    await db.items.updateAll({ name: "b" });
    await until(() => runs() === 3);
    await db.items.updateAll({ soldAt: new Date(1) });
    await until(() => runs() === 4);
    await db.items.updateAll({ soldAt: new Date(2) });
    await until(() => values.at(-1)[0].soldAt?.getTime() === 2);
    await reaches(4);
    expect(values.map(([{ name, soldAt }]) => `${name} ${soldAt?.getTime()}`)).to.deep.equal([
      "b undefined",
      "b undefined",
      "b 1",
      "b 2",
    ]);
  });

  it("outlasts a transaction that holds the database for longer than the busy timeout", async () => {
    const { db } = await open({ busyTimeout: 5 });
    let finish;
    const holder = db.withTransaction(() => new Promise((resolve) => (finish = resolve)));
    const { values, errors, reaches } = await record(db.dao.names([]));
    expect(errors[0].code).to.equal("BUSY");
    finish();
    await holder;
    await reaches(1);
    await db.dao.add([item("a")]).catch(() => db.dao.add([item("a")]));
    await reaches(2);
    expect(values).to.deep.equal([[], ["a"]]);
  });

  it("keeps a subscriber's writes out of the transaction in which it subscribed", async () => {
    const { db } = await open({ file: true });
    const shared = db.dao.names([]);
    await record(shared);
    const writes = [];
    const undone = db.withTransaction(async () => {
      for (const live of [shared, db.dao.names([])]) {
        const stop = live.subscribe(() => {
          stop();
          writes.push(db.dao.add([item(`kept ${writes.length}`)]));
        });
      }
      await until(() => writes.length === 2);
      throw Object.assign(new Error(), { code: "MINE" });
    });
    await rejection(undone, "MINE");
    await Promise.all(writes);
    expect(await db.items.count()).to.equal(2);
  });

  it("runs once for all subscribers, and never while there is none", async () => {
    const live = db.dao.names([]);
    live.subscribe(() => expect.fail())();
    await add("a");
    await sleep(10);
    expect(runs()).to.equal(0);
    const subscribers = await Promise.all([record(live), record(live), record(live)]);
    expect(runs()).to.equal(1);
    for (const { stop } of subscribers) stop();
    await add("b");
    await sleep(10);
    expect(runs()).to.equal(1);
  });

  it("gives a late subscriber a result that holds its own writes", async () => {
    const live = db.dao.names([]);
    await record(live);
    await add("a");
    expect((await record(live)).values).to.deep.equal([["a"]]);
  });

  it("joins a transaction for get, and not for a subscription", async () => {
    const values = [];
    const undone = db.withTransaction(async (tx) => {
      await add("undone");
      tx.dao.names([]).subscribe((names) => values.push(names));
      expect(await db.dao.names([]).get()).to.deep.equal(["undone"]);
      await sleep(10);
      throw Object.assign(new Error(), { code: "MINE" });
    });
    await rejection(undone, "MINE");
    await until(() => values.length > 0);
    expect(values).to.deep.equal([[]]);
  });

  for (const file of [false, true]) {
    it(`emits only committed states, in order, among random transactions ${file ? "on a file" : "in memory"}`, async () => {
      const { db } = await open({ file });
      const step = fc.record({ start: fc.nat(6), pauses: fc.boolean(), fails: fc.boolean(), subscribes: fc.boolean() });
      let committed = 0;
      await db.stock.saveAll([1n, 2n].map((sku) => ({ store: "s", sku, amount: 0 })));
      const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 12 }), async (steps) => {
        const live = db.stock.select("amount").live();
        const records = [];
        // A transaction that is going to fail writes a value that no commit ever does.
        const run = async ({ start, pauses, fails, subscribes }) => {
          await sleep(start);
          if (subscribes) records.push(record(live));
          const work = db.withTransaction(async () => {
            const changes = { amount: fails ? -1 : sql`amount + 1` };
            await db.stock.where({ sku: 1n }).updateAll(changes);
            if (pauses) await sleep(1);
            await db.stock.where({ sku: 2n }).updateAll(changes);
            if (fails) throw Object.assign(new Error(), { code: "MINE" });
          });
          await (fails ? rejection(work, "MINE") : work.then(() => committed++));
        };
        await Promise.all(steps.map(run));
        for (const { values, errors, stop } of await Promise.all(records)) {
          await until(() => values.at(-1)[0].amount === committed);
          stop();
          expect(errors).to.deep.equal([]);
          values.forEach(([first, second], index) => {
            expect(second).to.deep.equal(first);
            expect(first.amount).to.be.above(values[index - 1]?.[0].amount ?? -1);
          });
        }
      });
      await fc.assert(property, propertyOptions(20));
    });
  }

  it("keeps the arguments of its call", async () => {
    await add("a", "b");
    const except = [1];
    const live = db.dao.names(except);
    except.push(2);
    expect(await live.get()).to.deep.equal(["b"]);
  });

  it("ends a loop on break, on return while it waits, and on close", async () => {
    for await (const names of db.dao.names([])) {
      if (names.length > 0) break;
      await add("a");
    }
    const iterator = db.dao.names([])[Symbol.asyncIterator]();
    await iterator.next();
    const waiting = iterator.next();
    await iterator.return();
    expect((await waiting).done).to.equal(true);
    const before = runs();
    await add("b");
    await sleep(10);
    expect(runs()).to.equal(before);

    const seen = [];
    for await (const names of db.dao.names([])) {
      seen.push(names);
      setTimeout(() => db.close(), 1);
    }
    expect(seen).to.deep.equal([["a", "b"]]);
    await rejection(collect(db.dao.names([])), "CLOSED");
  });

  it("works with RxJS", async () => {
    const counts = [];
    let completed = false;
    const observable = from(db.dao.names([])).pipe(map((names) => names.length));
    const subscription = observable.subscribe((count) => counts.push(count));
    await until(() => counts.length === 1);
    await add("a");
    await until(() => counts.length === 2);
    subscription.unsubscribe();
    const before = runs();
    await add("b");
    await sleep(10);
    expect(runs()).to.equal(before);

    observable.subscribe({ next: (count) => counts.push(count), complete: () => (completed = true) });
    await until(() => counts.length === 3);
    await db.close();
    expect({ counts, completed }).to.deep.equal({ counts: [0, 1, 2], completed: true });
  });

  it("keeps the contract of useSyncExternalStore, unbound", async () => {
    const { get } = db.dao.names([]);
    const { subscribe, getSnapshot } = storeOf(db.dao.names([]));
    const snapshots = [getSnapshot()];
    subscribe(() => snapshots.push(getSnapshot()));
    await until(() => snapshots.length === 2);
    await add("a");
    await until(() => snapshots.length === 3);
    expect(snapshots).to.deep.equal([undefined, [], await get()]);
    expect(getSnapshot()).to.equal(snapshots[2]);
  });

  it("observes a page and its total", async () => {
    await add("a", "b");
    const { values, reaches } = await record(db.dao.pages().observe({ offset: 0, limit: 1 }));
    await add("c");
    await reaches(2);
    expect(values.map(({ items, total }) => [items[0].item.name, total])).to.deep.equal([
      ["a", 2],
      ["a", 3],
    ]);
  });

  it("observes a @RawQuery", async () => {
    await add("a");
    const { values, reaches } = await record(db.dao.rawRows(sql`SELECT name, x'01' AS bytes FROM item`));
    await db.items.updateAll({ price: 1 });
    await sleep(20);
    await db.items.updateAll({ name: "b" });
    await reaches(2);
    expect(values.map(([{ name }]) => name)).to.deep.equal(["a", "b"]);
  });
});
