import { expect } from "chai";
import { openDatabase, sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, gate, hold, ids, newPath, opener, scalar, schema } from "./notes.js";

/** Returns a function that takes the calls so far, each as its names with spaces between. */
function record(db, tables) {
  const calls = [];
  const stop = db.onChange(tables, (changed) => calls.push([...changed].join(" ")));
  return Object.assign(() => calls.splice(0), { stop });
}

const undone = (db, work) =>
  db
    .withTransaction(async (tx) => {
      await work(tx);
      throw "undo";
    })
    .catch((error) => expect(error).to.equal("undo"));

forEachDriver("onChange", (driver) => {
  const open = opener(driver);

  it("reports what each statement really changed", async () => {
    const db = await open();
    await db.exec("CREATE TRIGGER copy AFTER INSERT ON link BEGIN INSERT INTO setting VALUES (new.id, 0); END");
    const calls = record(db, ["NOTE", "tag", "setting", "page", "search", "tagged"]);
    for (const [statement, expected] of [
      ["INSERT INTO note VALUES (1, 'a'), (2, 'b')", "NOTE search tagged"],
      ["INSERT INTO tag VALUES (1, 1), (2, 2)", "tag tagged"],
      ["DELETE FROM note WHERE id = 1", "NOTE tag search tagged"],
      ["REPLACE INTO note VALUES (3, 'b')", "NOTE tag search tagged"],
      ["INSERT INTO link VALUES (1, 3)", "setting"],
      ["DELETE FROM setting", "setting"],
      ["INSERT INTO page VALUES ('one')", "page"],
      ["UPDATE page SET body = 'two'", "page"],
      ["UPDATE page SET body = 'one'", "page"],
      ["DELETE FROM page", "page"],
      ["DELETE FROM page; UPDATE note SET title = 'x' WHERE id = 99; DELETE FROM link", undefined],
    ]) {
      await db.exec(statement);
      expect(calls(), statement).to.deep.equal(expected ? [expected] : []);
    }
  });

  it("leaves the count of changed rows and the last key alone", async () => {
    const db = await open();
    record(db, ["setting", "tag"]);
    const result = await sessionOf(db).write("INSERT INTO tag (id) VALUES (7), (8)", []);
    expect(result).to.deep.equal({ changes: 2, lastInsertRowId: 8 });
  });

  it("reports once, after the commit, and nothing that was rolled back", async () => {
    const db = await open();
    const calls = record(db, ["note", "setting"]);
    await undone(db, (tx) => add(tx, 1));
    await db.withTransaction(async (tx) => {
      await add(tx, 1);
      await undone(tx, (inner) => inner.exec("INSERT INTO setting VALUES (1, 1)"));
      await add(tx, 2);
      expect(calls()).to.deep.equal([]);
    });
    expect(calls()).to.deep.equal(["note"]);
  });

  it("reports the rows that a failed statement kept", async () => {
    const db = await open();
    const calls = record(db, ["setting"]);
    await rejection(db.exec("INSERT OR FAIL INTO setting VALUES (1, 1), (1, 2)"), "CONSTRAINT");
    expect(calls()).to.deep.equal(["setting"]);
  });

  it("works when started inside a transaction, even one that rolls back", async () => {
    const db = await open();
    let calls;
    const startAndWrite = (tx) => ((calls = record(db, ["note", "page"])), add(tx, 1));
    await undone(db, (tx) => tx.exec("INSERT INTO page VALUES ('a')").then(() => startAndWrite(tx)));
    expect(calls()).to.deep.equal([]);
    await add(db, 2);
    expect(calls()).to.deep.equal(["note"]);

    calls.stop();
    await db.withTransaction((tx) => undone(tx, startAndWrite).then(() => add(tx, 3)));
    expect(calls()).to.deep.equal(["note"]);
  });

  it("is ready beside a transaction on a file, and then hears of its earlier writes", async () => {
    const db = await open({ path: newPath() });
    const held = await hold(db, (tx) => add(tx, 1));
    let calls = 0;
    await sessionOf(db).watch(["note"], { changed: () => calls++ }).ready;
    await held.end();
    expect(calls).to.equal(1);
  });

  it("follows a table that is made by hand, dropped and made again", async () => {
    const db = await open();
    await db.exec(`CREATE TABLE "it's" (id)`);
    const calls = record(db, ["it's"]);
    await db.exec(`ALTER TABLE "it's" RENAME TO old; CREATE TABLE "it's" (id); INSERT INTO old VALUES (1)`);
    expect(calls()).to.deep.equal([]);
    await db.exec(`DROP TABLE "it's"`);
    await db.exec(`CREATE TABLE "it's" (id); INSERT INTO "it's" VALUES (1)`);
    expect(calls()).to.deep.equal(["it's"]);
  });

  it("refuses a name that the database lacks", async () => {
    const db = await open();
    expect(() => db.onChange(["noet"], () => {}))
      .to.throw(/"noet"/)
      .with.property("code", "BAD_VALUE");
    expect(() => db.onChange("note", () => {}))
      .to.throw()
      .with.property("code", "BAD_VALUE");
  });

  it("keeps no triggers while nobody observes", async () => {
    const db = await open();
    const triggers = () => scalar(db, "SELECT count(*) FROM sqlite_temp_master WHERE type = 'trigger'");
    const [first, second] = [record(db, ["note"]), record(db, ["note"])];
    first.stop();
    await add(db, 1);
    expect([first(), second(), await triggers()]).to.deep.equal([[], ["note"], 3]);
    second.stop();
    await add(db, 2);
    expect([second(), await triggers()]).to.deep.equal([[], 0]);
  });

  it("logs a throwing listener and goes on; a listener may use the database", async () => {
    const db = await open();
    const [{ error }, logged, seen] = [console, [], gate()];
    console.error = (_, cause) => logged.push(cause);
    try {
      db.onChange(["note"], () => {
        throw "sync";
      });
      db.onChange(["note"], () => Promise.reject("async"));
      db.onChange(["note"], () => seen.open(ids(db)));
      await db.withTransaction((tx) => add(tx, 1));
      expect(await seen).to.deep.equal([1]);
    } finally {
      console.error = error;
    }
    expect(logged).to.deep.equal(["sync", "async"]);
  });

  it("with multi-instance invalidation, sees which tables another instance changed", async () => {
    const path = newPath();
    const other = await open({ path });
    const db = await open({ path, configure: (builder) => builder.enableMultiInstanceInvalidation() });
    const reader = await open({ path, configure: (builder) => builder.enableMultiInstanceInvalidation().readOnly() });
    const [heard, heardByReader] = [gate(), gate()];
    await sessionOf(db).watch(["note", "setting", "page"], { changed: heard.open }).ready;
    await sessionOf(reader).watch(["note"], { changed: heardByReader.open }).ready;
    await other.exec("BEGIN; INSERT INTO note (id) VALUES (1); INSERT INTO page VALUES ('a'); COMMIT");
    expect([...(await heard)]).to.deep.equal(["note", "page"]);
    expect([...(await heardByReader)]).to.deep.equal(["note"]);
    expect(await ids(await open({ path }))).to.deep.equal([1]);
  });

  it("misses no commit that another instance makes right after onChange, and reports none from before", async () => {
    const path = newPath();
    const db = await open({ path, configure: (builder) => builder.enableMultiInstanceInvalidation() });
    const other = await open({ path });
    await other.exec("INSERT INTO setting VALUES (1, 1)");
    const heard = gate();
    db.onChange(["note", "setting"], heard.open);
    await other.withTransaction((tx) => add(tx, 1));
    expect([...(await heard)]).to.deep.equal(["note"]);
  });

  it("keeps counting for other instances after an upgrade or a fresh start", async () => {
    const path = newPath();
    const stricter = schema.tables.map((table) => ({ ...table, checks: ["id > 0"] }));
    for (const [version, tables, upgrade] of [
      [1, schema.tables, (builder) => builder],
      [2, stricter, (builder) => builder.autoUpgrade()],
      [3, schema.tables, (builder) => builder.fallbackToDestructiveMigration()],
    ]) {
      const configure = (builder) => upgrade(builder).enableMultiInstanceInvalidation();
      const db = await openDatabase({ ...schema, tables }, { driver, path, version, configure });
      const calls = record(db, ["note"]);
      await add(db, version).finally(() => db.close());
      expect(calls(), `version ${version}`).to.deep.equal(["note"]);
    }
  });

  it("sees a change to an unindexed column of a full-text table, and refuses its inner tables", async () => {
    const db = await open();
    await db.exec("CREATE VIRTUAL TABLE doc USING fts5(body, seen UNINDEXED); INSERT INTO doc VALUES ('a', 0)");
    const calls = record(db, ["doc"]);
    await db.exec("UPDATE doc SET seen = 1");
    expect(calls()).to.deep.equal(["doc"]);
    expect(() => record(db, ["doc_data"]))
      .to.throw()
      .with.property("code", "UNSUPPORTED");
  });

  it("tells observers when the database closes", async () => {
    const db = await open();
    let closed = 0;
    sessionOf(db).watch(["note"], { changed() {}, closed: () => closed++ });
    await db.close();
    expect(closed).to.equal(1);
    expect(() => db.onChange(["note"], () => {}))
      .to.throw()
      .with.property("code", "CLOSED");
  });
});
