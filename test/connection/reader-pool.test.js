import { expect } from "chai";
import { stat } from "node:fs/promises";
import { withSignal } from "ts-room";
import { sessionOf } from "../support/database.js";
import { driverFactories, forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, ENDLESS, hold, ids, newPath, opener, scalar, sleep } from "./notes.js";
import { startProcess } from "./processes.js";

const withCallback = (callback) => ({ path: newPath(), configure: (builder) => builder.addCallback(callback) });

describe("the readers of a driver that uses the thread pool", () => {
  const open = opener(driverFactories.sqlite3());

  /** Starts endless reads. The function that it returns ends them. */
  function occupy(databases) {
    const controller = new AbortController();
    const reads = databases.map((db) => rejection(withSignal(db, controller.signal).query(ENDLESS), "ABORTED"));
    return () => (controller.abort(), Promise.all(reads));
  }

  it("let reads, writes and transactions go on beside an endless read, even one that follows a write", async () => {
    const db = await open({ path: newPath() });
    const written = add(db, 1);
    const stop = occupy([db]);
    await Promise.all([written, add(db, 2), db.withTransaction((tx) => add(tx, 3))]);
    expect(await ids(db)).to.deep.equal([1, 2, 3]);
    await stop();
  });

  it("leave a thread to a slow writer and one to the file system, however many databases are read", async () => {
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => open({ path: newPath() })));
    const stop = occupy([first, ...others].flatMap((db) => [db, db, db, db]));
    const controller = new AbortController();
    const write = withSignal(first, controller.signal).exec(`INSERT INTO note (id) ${ENDLESS}`);
    await sleep(100);
    expect((await stat(".")).isDirectory()).to.equal(true);
    controller.abort();
    await Promise.all([rejection(write, "ABORTED"), stop()]);
    expect(await ids(first)).to.deep.equal([]);
  });

  it("end a wait for a reader in BUSY", async () => {
    const db = await open({ path: newPath(), configure: (builder) => builder.setBusyTimeout(100) });
    const stop = occupy([db, db]);
    const [error] = await Promise.all([1, 2].map(() => rejection(ids(db), "BUSY")));
    expect(error.message).to.contain("UV_THREADPOOL_SIZE");
    await stop();
  });

  for (const [threads, readers] of [
    [2, 0],
    [4, 2],
    [7, 5],
    [64, 8],
  ]) {
    it(`number ${readers} with UV_THREADPOOL_SIZE=${threads}`, async () => {
      const body = `
        let connections = 0;
        const configure = (builder) => builder.addCallback({ onConnect: () => void connections++ });
        const db = await open({ path: notes.newPath(), configure });
        await Promise.all(Array.from({ length: 200 }, () => notes.ids(db)));
        console.log(connections - 1);`;
      const { ended } = startProcess("sqlite3", body, { UV_THREADPOOL_SIZE: String(threads) });
      expect(await ended).to.deep.equal({ code: 0, output: String(readers) });
    });
  }
});

forEachDriver("reads on a file", (driver) => {
  const open = opener(driver);

  it("see the writes before them that nobody awaited", async () => {
    const db = await open({ path: newPath() });
    const calls = Array.from({ length: 50 }, (_, id) => Promise.all([add(db, id), ids(db)]));
    (await Promise.all(calls)).forEach(([, seen], id) => expect(seen).to.include(id));
  });

  it("do not see a write that was asked for after them", async () => {
    const db = await open({ path: newPath() });
    await add(db, 1);
    const [before] = await Promise.all([ids(db), db.exec("DELETE FROM note")]);
    expect(before).to.deep.equal([1]);
  });

  it("see the pragmas, TEMP tables and attached files of onOpen, and later ones", async () => {
    const onOpen = (db) =>
      db.exec(`
        PRAGMA case_sensitive_like = ON;
        CREATE TEMP TABLE scratch AS SELECT 1 AS id;
        CREATE TEMP TABLE "Setting" AS SELECT 2 AS id;
        ATTACH '${newPath()}' AS other; CREATE TABLE other.far AS SELECT 3 AS id`);
    const db = await open(withCallback({ onOpen }));
    expect(await scalar(db, "SELECT 'a' LIKE 'A'")).to.equal(0);
    const tables = ["scratch", "setting", "far", "other.far", "main.setting"];
    expect(await Promise.all(tables.map((table) => ids(db, table)))).to.deep.equal([[1], [2], [3], [3], []]);
    const snapshot = await sessionOf(db).snapshot((session) => session.read("SELECT id FROM setting", []));
    expect(snapshot).to.deep.equal([[2]]);
    const chunks = [];
    for await (const chunk of sessionOf(db).stream("SELECT id FROM setting", [])) chunks.push(chunk);
    expect(chunks).to.deep.equal([[[2]]]);

    const changed = db.exec("PRAGMA case_sensitive_like = OFF; CREATE TEMP VIEW tag AS SELECT 4 AS id");
    const [, like, shadowed] = await Promise.all([changed, scalar(db, "SELECT 'a' LIKE 'A'"), ids(db, "tag")]);
    expect([like, shadowed]).to.deep.equal([1, [4]]);
  });

  it("of an attached table are reported once", async () => {
    const events = [];
    const db = await open({ path: newPath(), configure: (builder) => builder.setQueryCallback((e) => events.push(e)) });
    await db.exec("ATTACH ':memory:' AS other; CREATE TABLE other.far AS SELECT 3 AS id");
    events.length = 0;
    await ids(db, "far");
    expect(events.map(({ rowCount }) => rowCount)).to.deep.equal([1]);
  });

  it("see last_insert_rowid() and changes()", async () => {
    const db = await open({ path: newPath() });
    await db.exec("INSERT INTO tag (id) VALUES (6), (7)");
    expect(await db.query("SELECT last_insert_rowid() AS id, changes() AS count")).to.deep.equal([{ id: 7, count: 2 }]);
  });

  for (const pragma of ["journal_mode = DELETE", "locking_mode = EXCLUSIVE"]) {
    it(`go on after PRAGMA ${pragma}`, async () => {
      const db = await open({ path: newPath() });
      await ids(db);
      await db.exec(`PRAGMA ${pragma}`);
      await add(db, 1);
      expect(await ids(db)).to.deep.equal([1]);
    });
  }

  it("run on connections that onConnect has set up, the first before the tables are made", async () => {
    const tablesSeen = [];
    const onConnect = async (db) => {
      tablesSeen.push(await scalar(db, "SELECT count(*) FROM sqlite_master WHERE name = 'note'"));
      await db.exec("PRAGMA case_sensitive_like = ON");
    };
    const db = await open(withCallback({ onConnect }));
    const held = await hold(db);
    expect(await scalar(db, "SELECT 'a' LIKE 'A'")).to.equal(0);
    await held.end();
    expect(tablesSeen).to.deep.equal([0, 1]);
  });

  it("say so if onConnect writes", async () => {
    const db = await open(withCallback({ onConnect: (db) => db.exec("PRAGMA application_id = 7") }));
    const held = await hold(db);
    const error = await rejection(ids(db), "READ_ONLY").finally(held.end);
    expect(error.message).to.contain("Move what writes to onOpen");
  });

  it("fail with the error of onConnect, and try again", async () => {
    let calls = 0;
    const db = await open(withCallback({ onConnect: (db) => (++calls === 2 ? db.exec("nonsense") : undefined) }));
    const held = await hold(db);
    await rejection(ids(db), "SQL");
    expect(await ids(db)).to.deep.equal([]);
    await held.end();
    await rejection(open(withCallback({ onConnect: (db) => db.exec("nonsense") })), "SQL");
  });
});
