import { expect } from "chai";
import { withSignal } from "ts-room";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, ENDLESS, gate, hold, ids, newPath, opener, sleep, withConnections } from "./notes.js";

const waitingFor = (ms) => (builder) => builder.setBusyTimeout(ms);

forEachDriver("a write that waits in a group", (driver, name) => {
  const open = opener(driver);

  it("has a busy timeout of its own, however long the others have waited", async () => {
    const db = await open({ path: newPath(), configure: waitingFor(1000) });
    const held = await hold(db);
    const early = rejection(add(db, 1), "BUSY");
    await sleep(400);
    const late = add(db, 2);
    await early;
    await Promise.all([held.end(), late]);
    expect(await ids(db)).to.deep.equal([2]);
  });

  it("is withdrawn by its signal while another process has the file", async () => {
    const path = newPath();
    const [db, other] = [await open({ path }), await open({ path })];
    const controller = new AbortController();
    const held = await hold(other);
    const first = new AbortController();
    // The others form a group behind this one.
    const withdrawn = rejection(add(withSignal(db, first.signal), 0), "ABORTED");
    const kept = [add(db, 1)];
    const aborted = rejection(add(withSignal(db, controller.signal), 2), "ABORTED");
    kept.push(add(db, 3));
    first.abort();
    await sleep(100);
    controller.abort();
    await aborted;
    await Promise.all([held.end(), withdrawn, ...kept]);
    expect(await ids(db)).to.deep.equal([1, 3]);
  });

  it("does not wait for another process once more for each write before it", async () => {
    const path = newPath();
    const [db, other] = [await open({ path, configure: waitingFor(100) }), await open({ path })];
    const link = () => db.exec("INSERT INTO link (note) VALUES (NULL)");
    const own = await hold(db);
    await Promise.all([link(), link(), own.end()]);

    const held = await hold(other);
    const first = new AbortController();
    const withdrawn = rejection(add(withSignal(db, first.signal), 0), "ABORTED");
    const writes = Array.from({ length: 10 }, () => rejection(link(), "BUSY"));
    first.abort();
    await Promise.all([withdrawn, writes[0]]);
    await Promise.all([held.end(), ...writes]);
    expect(await ids(db, "link")).to.deep.equal([1, 2]);
  });

  it("gets the same last_insert_rowid() whether or not a later one fails", async () => {
    const db = await open({ path: newPath() });
    await add(db, 7);
    await db.exec("INSERT INTO note (id) VALUES (1), (8)");
    const held = await hold(db);
    const tagged = db.exec("INSERT INTO tag (note) VALUES (last_insert_rowid())");
    await Promise.all([tagged, rejection(add(db, 7), "CONSTRAINT"), held.end()]);
    expect(await db.query("SELECT note FROM tag")).to.deep.equal([{ note: 8 }]);
  });

  if (name === "sqlite3") {
    it("is not run again after close() has interrupted it", async () => {
      const path = newPath();
      const db = await open({ path, configure: waitingFor(1500) });
      const held = await hold(db);
      const runaway = rejection(db.exec(`INSERT INTO note (id) ${ENDLESS}`), "CLOSED");
      const next = add(db, 1);
      await held.end();
      await Promise.all([db.close(), runaway, next]);
      expect(await ids(await open({ path }))).to.deep.equal([1]);
    });
  }
});

forEachDriver("a read beside a slow write", (driver) => {
  let obstacle;
  const open = opener(
    withConnections(driver, (connection) => {
      const write = connection.write.bind(connection);
      connection.write = async (...args) => (await obstacle, write(...args));
    }),
  );

  it("does not wait for a large batch", async () => {
    const db = await open({ path: newPath(), configure: waitingFor(1000) });
    obstacle = gate();
    const insert = (_, id) => ({ kind: "write", sql: "INSERT INTO note (id) VALUES (?)", parameters: [id] });
    const written = sessionOf(db).batch(Array.from({ length: 1001 }, insert), () => {});
    expect(await ids(db).finally(obstacle.open)).to.deep.equal([]);
    await written;
  });

  it("has a busy timeout of its own, however long other reads have waited", async () => {
    const db = await open({ path: newPath(), configure: waitingFor(1000) });
    obstacle = gate();
    const write = add(db, 1);
    const early = rejection(ids(db), "BUSY");
    await sleep(400);
    const late = ids(db);
    await early;
    obstacle.open();
    expect((await Promise.all([late, write]))[0]).to.deep.equal([1]);
  });
});
