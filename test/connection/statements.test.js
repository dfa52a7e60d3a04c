import { expect } from "chai";
import { RoomError, sql } from "ts-room";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, ids, opener, scalar } from "./notes.js";

forEachDriver("exec and query", (driver, name) => {
  const open = opener(driver);

  it("names the kind of each broken constraint", async () => {
    const db = await open();
    await db.exec(`
      CREATE TABLE "a b" (x, y, z NOT NULL DEFAULT 0 CHECK (z >= 0), PRIMARY KEY (y, x));
      CREATE TABLE pin (note REFERENCES note ON DELETE RESTRICT);
      CREATE TRIGGER guard BEFORE DELETE ON "a b" BEGIN SELECT RAISE(ABORT, 'no'); END;
      INSERT INTO note VALUES (1, 'a'); INSERT INTO "a b" VALUES (1, 1, 1); INSERT INTO pin VALUES (1);
      INSERT INTO setting VALUES (1, 1); INSERT INTO page (rowid) VALUES (1);`);
    const cases = {
      "INSERT INTO note VALUES (1, 'b')": "PRIMARY_KEY",
      'INSERT INTO "a b" VALUES (1, 1, 2)': "PRIMARY_KEY",
      "INSERT INTO setting VALUES (1, 2)": "PRIMARY_KEY",
      "INSERT INTO pin (rowid) VALUES (1)": "PRIMARY_KEY",
      "INSERT INTO page (rowid) VALUES (1)": "PRIMARY_KEY",
      "INSERT INTO note VALUES (2, 'a') RETURNING id": "UNIQUE",
      "INSERT INTO tag VALUES (1, 9)": "FOREIGN_KEY",
      "INSERT INTO link VALUES (1, 9) RETURNING id": "FOREIGN_KEY",
      "DELETE FROM note": "FOREIGN_KEY",
      'UPDATE "a b" SET z = NULL': "NOT_NULL",
      'UPDATE "a b" SET z = -1': "CHECK",
      'DELETE FROM "a b"': "TRIGGER",
    };
    const write = async (statement) => sessionOf(db).write(statement, []);
    for (const [statement, kind] of Object.entries(cases)) {
      for (const run of [() => db.exec(statement), () => db.query(statement), () => write(statement)]) {
        const error = await rejection(run(), "CONSTRAINT");
        expect(error).to.be.instanceOf(RoomError);
        expect(error.constraint, statement).to.equal(kind);
      }
    }
  });

  it("quotes the statement in an error, and no value", async () => {
    const db = await open();
    const { message } = await rejection(db.query(sql`SELECT * FROM page WHERE page MATCH ${"a AND AND"}`), "SQL");
    expect(message).to.contain("MATCH ?").and.not.contain("AND");
    expect((await rejection(db.query(sql`SELECT * FROM page(${"secret: a"})`), "SQL")).message).to.not.contain(
      "secret",
    );
  });

  it("runs no part of several statements given to query, or with values", async () => {
    const db = await open();
    await rejection(db.query("INSERT INTO note (id) VALUES (1); SELECT 1"), "SQL");
    await rejection(db.exec(sql`INSERT INTO note (id) VALUES (${1}); DELETE FROM tag`), "SQL");
    await rejection(db.exec("INSERT INTO note (id) VALUES (1)\0, (2)"), "SQL");
    await rejection(db.exec({ sql: "SELECT ?", parameters: [{}] }), "BAD_VALUE");
    await rejection(db.exec(undefined), "BAD_VALUE");
    await db.exec(" -- nothing");
    expect(await ids(db)).to.deep.equal([]);
  });

  it("reads a pragma afresh each time", async () => {
    const db = await open();
    for (const size of [100, 200, 100]) {
      await db.query(`PRAGMA cache_size = ${size}`);
      expect(await scalar(db, "PRAGMA cache_size")).to.equal(size);
    }
  });

  it("runs a script that holds a whole transaction, all or nothing", async () => {
    const db = await open();
    await db.exec("BEGIN TRANSACTION; INSERT INTO note (id) VALUES (1); COMMIT;");
    await rejection(
      db.exec("BEGIN; INSERT INTO note (id) VALUES (2); INSERT INTO note (id) VALUES (1); END"),
      "CONSTRAINT",
    );
    await db.withTransaction((tx) => add(tx, 3));
    expect(await ids(db)).to.deep.equal([1, 3]);
  });

  it("lets SQL neither leave a transaction open nor end one of withTransaction", async () => {
    const db = await open();
    for (const text of ["BEGIN", "/* */ commit", "SAVEPOINT a", "SAVEPOINT a; INSERT INTO note (id) VALUES (9)"]) {
      await rejection(db.exec(text), "SQL");
      await rejection(db.query(text), "SQL");
    }
    const failing = db.withTransaction(async (tx) => {
      await add(tx, 1);
      await rejection(tx.exec("COMMIT"), "SQL");
      await rejection(tx.query("END"), "SQL");
      await tx.exec("SAVEPOINT a; DELETE FROM note; ROLLBACK TO a; RELEASE a");
      expect(await ids(tx)).to.deep.equal([1]);
      await add(tx, 1);
    });
    await rejection(failing, "CONSTRAINT");
    expect(await ids(db)).to.deep.equal([]);
  });

  it("clears the declared tables and their full-text indices, and no others", async () => {
    const db = await open();
    await db.exec(`
      CREATE TABLE other (id); INSERT INTO other VALUES (1);
      CREATE TRIGGER audit AFTER DELETE ON setting BEGIN INSERT INTO note (title) VALUES ('audit'); END;
      INSERT INTO note VALUES (1, 'word'); INSERT INTO link VALUES (1, 1); INSERT INTO setting VALUES (1, 1);
      INSERT INTO page VALUES ('word');`);
    await db.clearAllTables();
    for (const from of ["note", "link", "setting", "page", "search('word')", "page('word')"]) {
      expect(await scalar(db, `SELECT count(*) FROM ${from}`), from).to.equal(0);
    }
    await db.exec("INSERT INTO search (search, rank) VALUES ('integrity-check', 1)");
    expect(await ids(db, "other")).to.deep.equal([1]);
  });

  it("reports each statement with its values, duration and transaction", async () => {
    const events = [];
    const db = await open({ configure: (builder) => builder.setQueryCallback((event) => events.push(event)) });
    db.onChange(["note"], () => {});
    events.length = 0;
    await db.withTransaction((tx) => tx.withTransaction((inner) => add(inner, 1)), { name: "import" });
    const error = await rejection(db.query("SELECT nothing"), "SQL");
    expect(events.map(({ durationMs, ...rest }) => ({ ...rest, timed: durationMs >= 0 }))).to.deep.equal([
      { sql: "INSERT INTO note VALUES (?, ?)", parameters: [1, null], transaction: "import", rowCount: 1, timed: true },
      { sql: "SELECT nothing", parameters: [], error: events[1].error, timed: true },
    ]);
    expect(events[1].error).to.include({ code: "SQL", message: error.message });
  });

  if (name !== "sqlite3") {
    it("answers without a promise when nobody is in the way", async () => {
      const session = sessionOf(await open());
      expect(session.write("INSERT INTO note (id) VALUES (?)", [4])).to.deep.equal({ changes: 1, lastInsertRowId: 4 });
      expect(session.read("SELECT id FROM note", [])).to.deep.equal([[4]]);
    });
  }
});
