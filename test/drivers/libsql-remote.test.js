import { expect } from "chai";
import { Room, sql } from "ts-room";
import { libsql } from "ts-room/libsql";
import { add, gate, hold, ids, newPath, scalar, schema } from "../connection/notes.js";
import { openDatabase, sessionOf } from "../support/database.js";
import { rejection } from "../support/errors.js";
import { startServer } from "./libsql-server.js";

const BIG = 9007199254740993n;
const stricter = { ...schema, tables: schema.tables.map((table) => ({ ...table, checks: ["id > 0"] })) };

describe("libsql() on a stand-in for a server", () => {
  let server, opened;
  beforeEach(async () => ([server, opened] = [await startServer(), []]));
  afterEach(() => Promise.all(opened.map((db) => db.close())).finally(server.stop));

  async function open({ declared = schema, options, ...rest } = {}) {
    const db = await openDatabase(declared, { path: server.url, driver: libsql(options), ...rest });
    opened.push(db);
    return db;
  }
  const upgrade = () => open({ declared: stricter, version: 2, configure: (builder) => builder.autoUpgrade() });
  const committed = (table = "note") => server.column(`SELECT id FROM ${table}`);

  it("keeps values exact, and refuses those that cannot travel", async () => {
    const db = await open();
    for (const value of [
      BIG,
      -(2n ** 63n),
      7,
      0.1 + 0.2,
      1e-320,
      "",
      "😀",
      null,
      new Uint8Array(),
      Uint8Array.of(0, 255),
    ]) {
      expect(await scalar(db, sql`SELECT ${value}`)).to.deep.equal(value);
    }
    expect(
      await db.query(sql`SELECT typeof(${7}) AS a, 2 AS a, 3 AS __proto__`).then(([row]) => Object.entries(row)),
    ).to.deep.equal([
      ["a", "integer"],
      ["__proto__", 3],
    ]);
    expect(await sessionOf(db).write("INSERT INTO note (id) VALUES (1), (?)", [BIG])).to.deep.equal({
      changes: 2,
      lastInsertRowId: BIG,
    });
    expect(await sessionOf(db).read("SELECT id FROM note ORDER BY -id;", [], true)).to.deep.equal([[BIG]]);
    for (const value of ["a\0b", Infinity]) await rejection(add(db, 2, value), "BAD_VALUE");
    await rejection(db.query("SELECT ?"), "SQL");
    await rejection(db.query("SELECT * FROM nowhere"), "SQL");
  });

  for (const proxies of [false, true]) {
    it(`names the kind of each broken constraint${proxies ? ", through a proxy" : ""}`, async () => {
      server.behaviour.proxies = proxies;
      const db = await open();
      await add(db, 1, "a");
      for (const [statement, kind] of [
        ["INSERT INTO note VALUES (1, 'b')", "PRIMARY_KEY"],
        ["INSERT INTO note VALUES (2, 'a')", "UNIQUE"],
        ["INSERT INTO tag VALUES (1, 9)", "FOREIGN_KEY"],
        ["INSERT INTO link VALUES (1, 9)", "FOREIGN_KEY"],
      ]) {
        for (const run of [() => db.exec(statement), () => db.withTransaction((tx) => tx.exec(statement))]) {
          expect((await rejection(run(), "CONSTRAINT")).constraint, statement).to.equal(kind);
        }
      }
      expect([committed(), committed("link")]).to.deep.equal([[1], []]);
    });
  }

  it("tells a key of several columns from a unique index", async () => {
    const db = await open();
    await db.exec(`
      CREATE TABLE pair (a, b, c, PRIMARY KEY (c, a), UNIQUE (a, b)); INSERT INTO pair VALUES (1, 1, 1);
      CREATE TABLE keyless (a); INSERT INTO keyless (rowid) VALUES (1)`);
    for (const [statement, kind] of [
      ["INSERT INTO pair VALUES (1, 2, 1)", "PRIMARY_KEY"],
      ["INSERT INTO pair VALUES (1, 1, 2)", "UNIQUE"],
      ["INSERT INTO keyless (rowid) VALUES (1)", "PRIMARY_KEY"],
    ]) {
      expect((await rejection(db.exec(statement), "CONSTRAINT")).constraint, statement).to.equal(kind);
    }
  });

  it("tells a read-only observer of each commit, also after the server has dropped its connection", async () => {
    const writer = await open();
    const reader = await open({ configure: (builder) => builder.readOnly().enableMultiInstanceInvalidation() });
    let heard;
    await sessionOf(reader).watch(["note"], { changed: () => heard?.open() }).ready;
    for (const id of [1, 2, 3]) {
      heard = gate();
      await add(writer, id);
      if (id === 2) server.expireStreams();
      await heard;
    }
    const version = () => scalar(reader, "PRAGMA data_version");
    expect(await version()).to.equal(await version());
    expect(await ids(reader)).to.deep.equal([1, 2, 3]);
  });

  it("nests transactions, and tells observers of the commit", async () => {
    const db = await open();
    let calls = 0;
    db.onChange(["note"], () => calls++);
    await db.withTransaction(async (tx) => {
      await tx.withTransaction((inner) => add(inner, 1));
      await rejection(
        tx.withTransaction((inner) => add(inner, 2).then(() => add(inner, 1))),
        "CONSTRAINT",
      );
      await add(tx, 3);
      expect(committed()).to.deep.equal([]);
    });
    expect([calls, committed()]).to.deep.equal([1, [1, 3]]);
    await db.clearAllTables();
    expect([calls, committed()]).to.deep.equal([2, []]);
  });

  it("waits for another client's transaction, and hears of its commit", async () => {
    const one = await open();
    const other = await open({ configure: (builder) => builder.enableMultiInstanceInvalidation() });
    const [heard, metLock] = [gate(), gate()];
    await sessionOf(other).watch(["tag"], { changed: heard.open }).ready;
    const held = await hold(one, (tx) => tx.exec("INSERT INTO tag (id) VALUES (1)"));
    server.behaviour.intercept = (body) => void (body.includes("BEGIN IMMEDIATE") && metLock.open());
    const waiting = other.withTransaction((tx) => add(tx, 2));
    await metLock;
    await Promise.all([held.end(), waiting, heard]);
    expect([committed("tag"), committed()]).to.deep.equal([[1], [2]]);
  });

  for (const [cause, code, breakIt] of [
    ["OR ROLLBACK", "CONSTRAINT", (tx) => tx.exec("INSERT OR ROLLBACK INTO note (id) VALUES (1)")],
    ["its time ran out", "TRANSACTION_CLOSED", (tx) => (server.timeOutTransactions(), add(tx, 2))],
    ["its stream expired", "TRANSACTION_CLOSED", (tx) => (server.expireStreams(), add(tx, 2))],
  ]) {
    it(`writes nothing more in a transaction that the server ended: ${cause}`, async () => {
      const db = await open();
      const carryingOn = db.withTransaction(async (tx) => {
        await add(tx, 1);
        await rejection(breakIt(tx), code);
        await rejection(add(tx, 3), "TRANSACTION_CLOSED");
      });
      await rejection(carryingOn, "TRANSACTION_CLOSED");
      await db.withTransaction((tx) => add(tx, 4));
      expect(committed()).to.deep.equal([4]);
    });
  }

  it("never repeats a write whose answer was lost, and says that it may have been committed", async () => {
    const db = await open();
    for (const [marker, write] of [
      ["INSERT", () => add(db, null)],
      ["COMMIT", () => db.withTransaction((tx) => add(tx, null))],
    ]) {
      server.behaviour.intercept = (body, response) => body.includes(marker) && response.destroy();
      expect((await rejection(write(), "IO")).message).to.contain("may or may not");
    }
    expect(await ids(db)).to.deep.equal([1, 2]);
  });

  it("gives up on a server that does not answer", async () => {
    server.behaviour.intercept = () => true;
    expect((await rejection(open({ options: { requestTimeout: 50 } }), "IO")).message).to.contain("timeout");
  });

  it("sends the token, and keeps it out of errors", async () => {
    server.behaviour.token = "right";
    const { message } = await rejection(open({ options: { authToken: "secret" } }), "IO");
    expect(message).to.contain("401").and.not.contain("secret");
    const badAddress = await rejection(open({ path: `${server.url}&authToken=secret&what=1` }), "BAD_VALUE");
    expect(badAddress.message).to.not.contain("secret");
    expect(await ids(await open({ options: { authToken: "right" } }))).to.deep.equal([]);
  });

  for (const foreignKeys of [true, false]) {
    it(`rebuilds and cascades rightly where foreign keys start ${foreignKeys ? "on" : "off"}`, async () => {
      server.behaviour.foreignKeys = foreignKeys;
      await (
        await open()
      ).exec(`
        INSERT INTO note VALUES (1, 'word'), (2, 'other'); INSERT INTO tag VALUES (1, 1), (2, 2);
        CREATE TRIGGER untag INSTEAD OF DELETE ON tagged BEGIN DELETE FROM note WHERE id = old.link; END`);
      const db = await upgrade();
      expect(committed("tag")).to.deep.equal([1, 2]);
      await rejection(add(db, -1), "CONSTRAINT");
      await rejection(db.exec("INSERT INTO tag VALUES (3, 9)"), "CONSTRAINT");
      await db.exec("DELETE FROM tagged WHERE link = 1");
      expect(committed("tag")).to.deep.equal([2]);
      expect(await db.query("SELECT rowid FROM search('word OR other')")).to.deep.equal([{ rowid: 2 }]);
      expect(await ids(await open({ declared: stricter, version: 2 }))).to.deep.equal([2]);
    });
  }

  it("runs a hand-written rebuild of a table that a view names", async () => {
    await (await open()).exec("INSERT INTO note VALUES (1, 'a'); INSERT INTO tag VALUES (1, 1)");
    const [create] = server.column("SELECT sql FROM sqlite_master WHERE name = 'tag'");
    const migrate = (db) =>
      db.exec(
        `${create.replace("tag", "next")}; INSERT INTO next SELECT * FROM tag; DROP TABLE tag; ALTER TABLE next RENAME TO tag`,
      );
    const db = await open({ version: 2, configure: (builder) => builder.addMigrations({ from: 1, to: 2, migrate }) });
    expect(await db.query("SELECT * FROM tagged")).to.deep.equal([{ link: 1, setting: "a" }]);
  });

  it("does not migrate where foreign keys cannot be switched off", async () => {
    await (await open()).exec("INSERT INTO note VALUES (1, 'a'); INSERT INTO tag VALUES (1, 1)");
    server.behaviour.fixedForeignKeys = true;
    await rejection(upgrade(), "UNSUPPORTED");
    expect(await ids(await open(), "tag")).to.deep.equal([1]);
  });

  it("refuses at once what a server cannot do", async () => {
    const db = await open();
    for (const statement of [
      "CREATE TEMP TABLE scratch (id)",
      "PRAGMA foreign_keys = OFF",
      "VACUUM",
      "SAVEPOINT a; INSERT INTO note (id) VALUES (1); RELEASE a",
    ]) {
      await rejection(db.exec(statement), "UNSUPPORTED");
    }
    await rejection(db.backup(newPath()), "UNSUPPORTED");
    await rejection(sessionOf(db).stream("SELECT 1", [])[Symbol.asyncIterator]().next(), "UNSUPPORTED");
    await rejection(open({ configure: (builder) => builder.createFromFile(newPath()) }), "UNSUPPORTED");
    await rejection(Room.deleteDatabase(server.url, libsql()), "UNSUPPORTED");
    await rejection(add(await open({ configure: (builder) => builder.readOnly() }), 1), "READ_ONLY");
    expect(committed()).to.deep.equal([]);
  });

  it("refuses bad options", async () => {
    for (const options of [
      { authToken: "a\nb" },
      { requestTimeout: 0 },
      { syncInterval: 5 },
      { syncUrl: server.url },
    ]) {
      await rejection(open({ options }), "BAD_VALUE");
    }
    await rejection(open({ path: newPath(), options: { syncUrl: "primary.db" } }), "BAD_VALUE");
  });
});
