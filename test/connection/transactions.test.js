import { expect } from "chai";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, gate, hold, ids, newPath, opener, scalar, sleep } from "./notes.js";

const failure = Object.assign(new Error("on purpose"), { code: "MINE" });
const impatient = { configure: (builder) => builder.setBusyTimeout(60) };

forEachDriver("transactions", (driver) => {
  const open = opener(driver);

  for (const place of ["memory", "a file"]) {
    it(`in ${place}, undoes a failed one and nothing of an unrelated caller's`, async () => {
      const db = await open({ path: place === "memory" ? undefined : newPath() });
      const written = gate();
      const failing = db.withTransaction(async (tx) => {
        await add(tx, 1);
        written.open();
        await sleep(10);
        await add(db, 2);
        throw failure;
      });
      await written;
      const [seen] = await Promise.all([ids(db), add(db, 3), rejection(failing, "MINE")]);
      expect(seen).to.deep.equal([]);
      expect(await ids(db)).to.deep.equal([3]);
    });
  }

  it("runs 1,000 at once one after the other", async () => {
    const db = await open();
    await db.exec("INSERT INTO setting VALUES (1, 0)");
    const increment = async (tx) => {
      const value = await scalar(tx, "SELECT value FROM setting");
      await tx.exec({ sql: "UPDATE setting SET value = ?", parameters: [value + 1] });
      return value;
    };
    const seen = await Promise.all(Array.from({ length: 1000 }, () => db.withTransaction(increment)));
    expect(seen).to.deep.equal([...seen.keys()]);
  });

  it("undoes only the nested one that failed", async () => {
    const db = await open();
    await db.withTransaction(async (tx) => {
      const nested = (id, fails) =>
        tx.withTransaction(async (inner) => {
          await add(inner, id);
          await sleep(2);
          await add(tx, id + 1);
          await add(db, id + 2);
          if (fails) throw failure;
        });
      await Promise.all([rejection(nested(10, true), "MINE"), add(tx, 1), nested(20, false)]);
    });
    expect(await ids(db)).to.deep.equal([1, 20, 21, 22]);
  });

  it("after the end, refuses work through tx and runs work through db on its own", async () => {
    const db = await open();
    let late;
    await db.withTransaction(async (tx) => {
      late = sleep(10).then(() => Promise.all([rejection(add(tx, 1), "TRANSACTION_CLOSED"), add(db, 2)]));
    });
    await rejection(
      db.withTransaction(() => sleep(20).then(() => Promise.reject(failure))),
      "MINE",
    );
    await late;
    expect(await ids(db)).to.deep.equal([2]);
  });

  it("includes work that the callback started and did not await", async () => {
    const db = await open();
    await db.withTransaction(async (tx) => {
      void tx.withTransaction((inner) => sleep(5).then(() => add(inner, 1)));
      void add(tx, 2);
    });
    expect(await ids(db)).to.deep.equal([1, 2]);
  });

  it("lets a nested one that outlives a failed outer one write nothing", async () => {
    const db = await open();
    const [started, resumed, late] = [gate(), gate(), gate()];
    const failing = db.withTransaction(async (tx) => {
      const nested = async () => {
        await add(db, 1);
        started.open();
        await resumed;
        late.open(rejection(add(db, 2), "TRANSACTION_CLOSED"));
      };
      tx.withTransaction(nested).catch(() => {});
      await started;
      throw failure;
    });
    await rejection(failing, "MINE");
    resumed.open();
    await late;
    expect(await ids(db)).to.deep.equal([]);
  });

  for (const [cause, code, statement] of [
    ["OR ROLLBACK", "CONSTRAINT", "INSERT OR ROLLBACK INTO setting VALUES (1, 1)"],
    ["a full disk", "FULL", "INSERT INTO setting VALUES (2, zeroblob(1000000))"],
  ]) {
    it(`fails all later calls once SQLite has rolled back after ${cause}`, async () => {
      const db = await open();
      await db.exec("INSERT INTO setting VALUES (1, 1); PRAGMA max_page_count = 100");
      const carryingOn = db.withTransaction(async (tx) => {
        await add(tx, 1);
        await rejection(
          tx.withTransaction((inner) => inner.exec(statement)),
          code,
        );
        expect((await rejection(add(tx, 2), "TRANSACTION_CLOSED")).cause.code).to.equal(code);
        await rejection(add(db, 3), "TRANSACTION_CLOSED");
      });
      await rejection(carryingOn, "TRANSACTION_CLOSED");
      await db.withTransaction((tx) => add(tx, 4));
      expect(await ids(db)).to.deep.equal([4]);
    });
  }

  it("rolls back when COMMIT fails on a deferred foreign key", async () => {
    const db = await open();
    const error = await rejection(
      db.withTransaction((tx) => tx.exec("INSERT INTO link VALUES (1, 9)")),
      "CONSTRAINT",
    );
    expect(error.constraint).to.equal("FOREIGN_KEY");
    await db.withTransaction((tx) => add(tx, 1));
    expect([await ids(db, "link"), await ids(db)]).to.deep.equal([[], [1]]);
  });

  it("takes a callback that throws at once, or returns no promise", async () => {
    const db = await open();
    await rejection(
      db.withTransaction(() => {
        throw failure;
      }),
      "MINE",
    );
    expect(await db.withTransaction(() => 5)).to.equal(5);
  });

  it("waits for its work where the global Promise has been replaced", async () => {
    const db = await open();
    const native = Promise;
    globalThis.Promise = class extends native {};
    try {
      const failing = sessionOf(db).atomically(async (session) => {
        await session.write("INSERT INTO note (id) VALUES (1)", []);
        throw failure;
      });
      await rejection(failing, "MINE");
    } finally {
      globalThis.Promise = native;
    }
    expect(await ids(db)).to.deep.equal([]);
  });

  it("keeps the transactions of two databases apart", async () => {
    const [one, other] = [await open(), await open()];
    const both = one.withTransaction(async () => {
      await other.withTransaction(() => Promise.all([add(one, 1), add(other, 1)]));
      throw failure;
    });
    await rejection(both, "MINE");
    expect([await ids(one), await ids(other)]).to.deep.equal([[], [1]]);
  });

  it("ends a wait in BUSY that names the holder", async () => {
    const db = await open(impatient);
    const stuck = db.withTransaction(async () => sessionOf(db).detached.read("SELECT 1", []), { name: "import" });
    expect((await rejection(stuck, "BUSY")).message).to.match(/"import".*`tx`/);
    expect(await ids(db)).to.deep.equal([]);
  });

  it("counts the timeout for each holder, not for the whole queue", async () => {
    const db = await open({ configure: (builder) => builder.setBusyTimeout(200) });
    await Promise.all(
      Array.from({ length: 50 }, (_, id) => db.withTransaction(() => sleep(5).then(() => add(db, id)))),
    );
    expect(await ids(db)).to.have.length(50);
  });

  it("waits for another instance without blocking it, up to the timeout", async () => {
    const path = newPath();
    const [one, patient, hasty] = [await open({ path }), await open({ path }), await open({ path, ...impatient })];
    const held = await hold(one, (tx) => add(tx, 1));
    const waiting = [add(patient, 2), patient.withTransaction((tx) => add(tx, 3))];
    expect((await rejection(add(hasty, 4), "BUSY")).message).to.contain("another process");
    await Promise.all([held.end(), ...waiting]);
    await add(hasty, 5);
    expect(await ids(one)).to.deep.equal([1, 2, 3, 5]);
  });

  it("serves the highest priority first, equals in order, and one overtaken 100 times next", async () => {
    const db = await open();
    const order = [];
    const enter = (label, priority) => db.withTransaction(async () => order.push(label), { priority });
    const held = await hold(db);
    const all = [enter("low", -1), enter("plain"), ...Array.from({ length: 150 }, (_, index) => enter(index, 1))];
    await Promise.all([enter("top", 2), held.end(), ...all]);
    const numbers = [...Array(150).keys()];
    expect(order).to.deep.equal(["top", ...numbers.slice(0, 99), "low", "plain", ...numbers.slice(99)]);
  });

  it("withdraws a waiting one on its signal", async () => {
    const path = newPath();
    const [db, other] = [await open({ path }), await open({ path })];
    const held = await hold(db);
    for (const waiter of [db, other]) {
      await rejection(waiter.withTransaction(expect.fail, { signal: AbortSignal.abort() }), "ABORTED");
      const controller = new AbortController();
      const waiting = waiter.withTransaction(expect.fail, { signal: controller.signal });
      await sleep(5);
      controller.abort(failure);
      expect((await rejection(waiting, "ABORTED")).cause).to.equal(failure);
    }
    await held.end();
  });

  it("rolls back a running one on its signal, and refuses what its callback does next", async () => {
    const db = await open();
    const controller = new AbortController();
    const [resumed, late] = [gate(), gate()];
    const work = async (tx) => {
      await add(tx, 1);
      controller.abort();
      await resumed;
      late.open(Promise.all([tx, db].map((runner) => rejection(add(runner, 2), "TRANSACTION_CLOSED"))));
    };
    await rejection(db.withTransaction(work, { signal: controller.signal }), "ABORTED");
    await add(db, 3);
    resumed.open();
    await late;
    expect(await ids(db)).to.deep.equal([3]);
  });

  it("on a file, reads the last committed state beside a transaction", async () => {
    const db = await open({ path: newPath() });
    for (const id of [1, 2]) {
      await add(db, id);
      const held = await hold(db, (tx) => add(tx, id + 10));
      expect(await ids(db))
        .to.include(id)
        .and.not.include(id + 10);
      await held.end();
    }
  });

  it("gives a snapshot one state, while a transaction commits", async () => {
    const db = await open({ path: newPath() });
    const held = await hold(db, (tx) => add(tx, 1));
    await sessionOf(db).snapshot(async (session) => {
      expect(await session.read("SELECT id FROM note", [])).to.deep.equal([]);
      await held.end();
      expect(await session.read("SELECT id FROM note", [])).to.deep.equal([]);
    });
    expect(await ids(db)).to.deep.equal([1]);
  });

  it("waits for the writer to read a TEMP table", async () => {
    const db = await open({ path: newPath() });
    await db.exec("CREATE TEMP TABLE scratch (id); INSERT INTO scratch VALUES (1)");
    const held = await hold(db);
    const [seen] = await Promise.all([ids(db, "scratch"), held.end()]);
    expect(seen).to.deep.equal([1]);
  });
});
