import { expect } from "chai";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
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

  it("ends on a timeout that only a view of a view refers to", async () => {
    setFlagsFromString("--expose-gc");
    const db = await open({ path: newPath() });
    const held = await hold(db);
    const request = withSignal(db, new AbortController().signal);
    const aborted = rejection(add(withSignal(request, AbortSignal.timeout(300)), 1), "ABORTED");
    await sleep(10);
    runInNewContext("gc")();
    await aborted.finally(held.end);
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

  it("is withdrawn by its signal if it is a stream", async () => {
    const db = await open({ path: newPath() });
    obstacle = gate();
    const write = add(db, 1);
    const view = withSignal(db, AbortSignal.timeout(100));
    const stream = sessionOf(view).stream("SELECT 1", [])[Symbol.asyncIterator]();
    await rejection(stream.next(), "ABORTED").finally(obstacle.open);
    await write;
  });

  it("does not get the reader of a stream that close() has ended", async () => {
    const db = await open({ path: newPath() });
    const rows = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 100) SELECT i FROM n, note";
    await add(db, 1);
    const stream = sessionOf(db).stream(rows, [])[Symbol.asyncIterator]();
    await stream.next();
    obstacle = gate();
    const write = add(db, 2);
    const other = sessionOf(db).stream("SELECT id FROM note", [])[Symbol.asyncIterator]();
    const waiting = other.next();
    const read = ids(db);
    await sleep(10);
    const closed = db.close();
    await rejection(stream.next(), "CLOSED");
    obstacle.open();
    expect((await Promise.all([read, rejection(waiting, "CLOSED"), write, closed]))[0]).to.deep.equal([1, 2]);
  });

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
