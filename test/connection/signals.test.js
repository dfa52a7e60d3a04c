import { expect } from "chai";
import { getEventListeners } from "node:events";
import { RoomDatabase, withSignal } from "ts-room";
import { sessionOf } from "../support/database.js";
import { driverFactories, forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, ENDLESS, hold, ids, newPath, opener, scalar, sleep } from "./notes.js";
import { startProcess } from "./processes.js";

const ENDLESS_WRITE = `INSERT INTO note (id) ${ENDLESS}`;
const SLOW = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 300000) SELECT max(i) FROM n";

function soon() {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 10);
  return controller.signal;
}

forEachDriver("withSignal", (driver) => {
  const open = opener(driver);

  it("works like the database until the signal fires, and then refuses every call", async () => {
    class Base extends RoomDatabase {
      label = "notes";
    }
    const db = await open({ path: newPath(), base: Base });
    const controller = new AbortController();
    const view = withSignal(db, controller.signal);
    await Promise.all([add(view, 1), view.withTransaction((tx) => add(tx, 2))]);
    expect([view instanceof Base, view.label, await ids(view)]).to.deep.equal([true, "notes", [1, 2]]);
    controller.abort("gone");
    const stream = sessionOf(view).stream("SELECT 1", [])[Symbol.asyncIterator]();
    const calls = [ids(view), add(view, 3), view.exec("DROP TABLE tag"), view.withTransaction(ids), stream.next()];
    for (const error of await Promise.all(calls.map((call) => rejection(call, "ABORTED")))) {
      expect(error.cause).to.equal("gone");
    }
    expect(await ids(db)).to.deep.equal([1, 2]);
  });

  for (const place of ["memory", "a file"]) {
    it(`in ${place}, withdraws waiting calls, with one listener for all`, async () => {
      const db = await open({ path: place === "memory" ? undefined : newPath() });
      const held = await hold(db);
      const signal = soon();
      const view = withSignal(db, signal);
      const calls = [...Array.from({ length: 20 }, (_, id) => add(view, id)), view.withTransaction(expect.fail)];
      expect(getEventListeners(signal, "abort")).to.have.length(1);
      await Promise.all(calls.map((call) => rejection(call, "ABORTED")));
      await held.end();
      expect(await ids(db)).to.deep.equal([]);
    });
  }

  it("stops waiting for another process", async () => {
    const path = newPath();
    const [db, other] = [await open({ path }), await open({ path })];
    const held = await hold(other);
    await rejection(add(withSignal(db, soon()), 1), "ABORTED");
    await held.end();
  });

  it("refuses what is no signal", async () => {
    const db = await open();
    for (const wrong of [undefined, new AbortController()]) {
      expect(() => withSignal(db, wrong))
        .to.throw()
        .with.property("code", "BAD_VALUE");
    }
  });
});

describe("a runaway statement, on a driver that can interrupt", () => {
  const open = opener(driverFactories.sqlite3());

  for (const place of ["memory", "a file"]) {
    const openThere = (more) => open({ path: place === "memory" ? undefined : newPath(), ...more });

    it(`in ${place}, ends on its signal, and harms no other call`, async () => {
      const db = await openThere();
      const runaways = [
        (view) => view.query(ENDLESS),
        (view) => view.exec(ENDLESS_WRITE),
        (view) => view.exec(`SELECT 1; ${ENDLESS_WRITE}`),
        (view) => view.withTransaction((tx) => add(tx, 99).then(() => tx.exec(ENDLESS_WRITE))),
        (view) => sessionOf(view).snapshot((session) => session.read(ENDLESS, [])),
        (view) => sessionOf(view).stream(ENDLESS, [])[Symbol.asyncIterator]().next(),
      ];
      for (const [id, runaway] of runaways.entries()) {
        const aborted = rejection(runaway(withSignal(db, soon())), "ABORTED");
        await sleep(5);
        await Promise.all([aborted, add(db, id)]);
      }
      expect(await ids(db)).to.deep.equal([...runaways.keys()]);
    });

    it(`in ${place}, is ended by close(), which lets the other work finish`, async () => {
      const db = await openThere();
      const calls = [rejection(db.query(ENDLESS), "CLOSED"), add(db, 1), scalar(db, "SELECT 7")];
      await db.close();
      expect((await Promise.all(calls))[2]).to.equal(7);
    });
  }

  it("leaves the transaction around it intact: a read is interrupted, and a write finishes and is undone", async () => {
    const db = await open();
    await db.withTransaction(async (tx) => {
      await add(tx, 1);
      await rejection(withSignal(tx, soon()).query(ENDLESS), "ABORTED");
      const controller = new AbortController();
      const write = withSignal(tx, controller.signal).exec(`INSERT INTO note (id) ${SLOW}`);
      setTimeout(() => controller.abort(), 2);
      await rejection(write, "ABORTED");
      await add(tx, 2);
    });
    expect(await ids(db)).to.deep.equal([1, 2]);
  });

  it("that writes is ended by close() within the busy timeout", async () => {
    const db = await open({ path: newPath(), configure: (builder) => builder.setBusyTimeout(1000) });
    const transaction = db.withTransaction((tx) => tx.exec(ENDLESS_WRITE));
    await Promise.all([rejection(transaction, "CLOSED"), db.close()]);
  });

  it("does not keep process.exit() waiting", async () => {
    const body = `
      for (const path of [undefined, notes.newPath()]) (await open({ path })).query(notes.ENDLESS).catch(() => {});
      setTimeout(() => process.exit(7), 100);`;
    expect((await startProcess("sqlite3", body).ended).code).to.equal(7);
  });
});
