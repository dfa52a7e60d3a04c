import { expect } from "chai";
import { libsql } from "ts-room/libsql";
import { add, ids, newPath, schema } from "../connection/notes.js";
import { openDatabase } from "../support/database.js";
import { rejection } from "../support/errors.js";
import { commandFor, started } from "./child.js";
import { startPrimary } from "./libsql-primary.js";

const stricter = { ...schema, tables: schema.tables.map((table) => ({ ...table, checks: ["id > 0"] })) };

describe("libsql() as an embedded replica", () => {
  let primary, opened;
  beforeEach(async () => ([primary, opened] = [await startPrimary(newPath()), []]));
  afterEach(() => Promise.all(opened.map((db) => db.close())).finally(primary.stop));

  async function open({ declared = schema, ...rest } = {}) {
    const db = await openDatabase(declared, { path: newPath(), driver: libsql({ syncUrl: primary.url }), ...rest });
    opened.push(db);
    return db;
  }
  const committed = (table = "note") => primary.column(`SELECT id FROM ${table} ORDER BY id`);

  it("writes on after another client's migration only if that fits, though its own copy is behind", async () => {
    const withNote = (change) => ({ ...schema, tables: schema.tables.with(0, change(schema.tables[0])) });
    const adding = (column) => withNote((note) => ({ ...note, columns: [...note.columns, column] }));
    const migrate = (version, column, script) => {
      const step = { from: version - 1, to: version, migrate: (runner) => runner.exec(script) };
      return open({ declared: adding(column), version, configure: (builder) => builder.addMigrations(step) });
    };
    const db = await open();
    const more = { name: "more", type: "TEXT", notNull: false };
    await migrate(2, more, "ALTER TABLE note ADD more TEXT");
    await db.exec("INSERT INTO note (id) VALUES (1)");
    const required = { name: "needed", type: "TEXT", notNull: true };
    await open({
      declared: adding(required),
      version: 3,
      configure: (builder) => builder.fallbackToDestructiveMigration(),
    });
    await rejection(db.exec("INSERT INTO tag (id) VALUES (1)"), "SCHEMA_MISMATCH");
    expect(committed("tag")).to.deep.equal([]);
  });

  for (const [cause, code, fail] of [
    ["a value that cannot travel", "BAD_VALUE", (tx) => add(tx, 9, "a\0b")],
    ["a duplicate key", "CONSTRAINT", (tx) => add(tx, 1)],
    ["a missing table", "SQL", (tx) => tx.exec("INSERT INTO nowhere VALUES (1)")],
    ["a read of a missing table", "SQL", (tx) => tx.query("SELECT * FROM nowhere")],
    ["bad syntax", "SQL", (tx) => tx.exec("INSERT INTO")],
    [
      "a failed nested transaction",
      "CONSTRAINT",
      (tx) => tx.withTransaction((inner) => add(inner, 9).then(() => add(inner, 1))),
    ],
  ]) {
    it(`keeps a transaction, and the writes after it, that met ${cause}`, async () => {
      const db = await open();
      await db.withTransaction(async (tx) => {
        await add(tx, 1);
        await rejection(fail(tx), code);
        await add(tx, 2);
        expect([await ids(tx), committed()]).to.deep.equal([[1, 2], []]);
      });
      await rejection(
        db.withTransaction((tx) => add(tx, 8).then(() => fail(tx))),
        code,
      );
      await rejection(fail(db), code);
      await add(db, 3);
      expect(committed()).to.deep.equal([1, 2, 3]);
      expect(await ids(db)).to.deep.equal([1, 2, 3]);
    });
  }

  it("writes nothing more in a transaction that OR ROLLBACK has ended", async () => {
    const db = await open();
    const carryingOn = db.withTransaction(async (tx) => {
      await add(tx, 1);
      await rejection(tx.exec("INSERT OR ROLLBACK INTO note (id) VALUES (1)"), "CONSTRAINT");
      await rejection(add(tx, 2), "TRANSACTION_CLOSED");
    });
    await rejection(carryingOn, "TRANSACTION_CLOSED");
    await add(db, 3);
    expect(committed()).to.deep.equal([3]);
  });

  it("names the kind of each broken constraint", async () => {
    const db = await open({ declared: stricter });
    await add(db, 1, "a");
    for (const [statement, kind] of [
      ["INSERT INTO note VALUES (1, 'b')", "PRIMARY_KEY"],
      ["INSERT INTO note VALUES (2, 'a')", "UNIQUE"],
      ["INSERT INTO note VALUES (-1, 'c')", "CHECK"],
      ["INSERT INTO setting VALUES (NULL, 1)", "NOT_NULL"],
      ["INSERT INTO tag VALUES (1, 9)", "FOREIGN_KEY"],
      ["INSERT INTO link VALUES (1, 9)", "FOREIGN_KEY"],
    ]) {
      for (const run of [
        () => db.exec(statement),
        () => db.query(`${statement} RETURNING id`),
        () => db.withTransaction((tx) => tx.exec(statement)),
      ]) {
        const { constraint, message } = await rejection(run(), "CONSTRAINT");
        expect(constraint, statement).to.equal(kind);
        expect(message).to.match(/^[A-Z ]+ constraint failed/);
      }
    }
    await add(db, 2);
    expect([committed(), committed("link")]).to.deep.equal([[1, 2], []]);
  });

  it("rebuilds tables without losing their children, and enforces foreign keys afterwards", async () => {
    await (await open()).exec("INSERT INTO note VALUES (1, 'a'), (2, 'b'); INSERT INTO tag VALUES (1, 1), (2, 2)");
    const db = await open({ declared: stricter, version: 2, configure: (builder) => builder.autoUpgrade() });
    expect(committed("tag")).to.deep.equal([1, 2]);
    await rejection(add(db, -1), "CONSTRAINT");
    await rejection(db.exec("INSERT INTO tag VALUES (3, 9)"), "CONSTRAINT");
    await db.exec("DELETE FROM note WHERE id = 1");
    expect([committed("tag"), await ids(db, "tag")]).to.deep.equal([[2], [2]]);
  });

  it("waits for the transaction of another replica", async () => {
    const [one, other] = [await open(), await open({ configure: (builder) => builder.setBusyTimeout(20) })];
    await one.withTransaction(async (tx) => {
      await add(tx, 1);
      await rejection(add(other, 8), "BUSY");
      await rejection(
        other.withTransaction((second) => add(second, 9)),
        "BUSY",
      );
    });
    await other.withTransaction((tx) => add(tx, 2));
    expect(committed()).to.deep.equal([1, 2]);
  });

  it("tells a read-only observer of what it pulls", async () => {
    const writer = await open();
    // In a process of its own, because the client goes on pulling after it is closed.
    const reader = await started(
      commandFor(
        "libsql",
        `driver = driverFactories.libsql({ syncUrl: "${primary.url}", syncInterval: 0.1 });
        const db = await open(${JSON.stringify(newPath())}, (builder) => builder.readOnly().enableMultiInstanceInvalidation());
        const changed = () => ids(db).then((all) => all.length > 0 && console.log(String(all)));
        await sessionOf(db).watch(["note"], { changed }).ready;
        console.log("ready");`,
      ),
    );
    const [heard] = await Promise.all([reader.nextOutput(), add(writer, 1)]).finally(reader.kill);
    expect(heard).to.equal("1");
  });

  it("tells observers of its commits", async () => {
    const db = await open();
    let calls = 0;
    db.onChange(["note"], () => calls++);
    await add(db, 1);
    await db.withTransaction((tx) => add(tx, 2));
    expect(calls).to.equal(2);
  });
});
