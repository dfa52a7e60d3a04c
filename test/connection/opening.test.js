import { expect } from "chai";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as main from "ts-room";
import { Room, RoomDatabase } from "ts-room";
import { loadPackage } from "../../dist/runtime/drivers/shared/load-package.js";
import * as portable from "../../dist/runtime/portable.js";
import { databaseClass, sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, hold, ids, newPath, opener, scalar, schema, sleep } from "./notes.js";

describe("the builder", () => {
  const builder = () => Room.inMemoryDatabaseBuilder(databaseClass(schema));

  it("says how to compile a class that was not", async () => {
    class AppDatabase extends RoomDatabase {}
    const { message } = await rejection(Room.inMemoryDatabaseBuilder(AppDatabase).build(), "NOT_COMPILED");
    for (const fix of ['"transformProgram": true', "npx tspc", "AppDatabase_Impl", "ts-room/unplugin"]) {
      expect(message).to.contain(fix);
    }
  });

  it("refuses bad options", async () => {
    for (const key of [new Uint8Array(31), "x".repeat(32), undefined]) {
      await rejection(builder().setFieldKey(key).build(), "BAD_KEY");
    }
    await rejection(builder().setBusyTimeout(NaN).build(), "BAD_VALUE");
    await rejection(
      builder()
        .driver(() => {})
        .build(),
      "BAD_VALUE",
    );
    await rejection(builder().readOnly().build(), "UNSUPPORTED");
    for (const path of ["", undefined]) {
      await rejection(Room.databaseBuilder(databaseClass(schema), path).build(), "BAD_VALUE");
    }
  });

  it("gives the install command for a missing driver package", async () => {
    expect((await rejection(loadPackage("absent-driver"), "UNSUPPORTED")).message).to.contain(
      "npm install absent-driver",
    );
  });

  it("has the same names outside Node, but no default driver", async () => {
    expect(Object.keys(portable)).to.deep.equal(Object.keys(main));
    await rejection(portable.Room.inMemoryDatabaseBuilder(databaseClass(schema)).build(), "UNSUPPORTED");
  });
});

forEachDriver("a database", (driver, name) => {
  const open = opener(driver);
  // libSQL removes its emptied log only once the closed connection has been collected.
  const lingers = (folder, file) =>
    name === "libsql" && /^app\.db-(wal|shm)$/.test(file) && statSync(join(folder, "app.db-wal")).size === 0;
  const filesBeside = (path) => readdirSync(dirname(path)).filter((file) => !lingers(dirname(path), file));

  it("makes its folders, and runs with WAL and foreign keys before onOpen", async () => {
    const seen = [];
    const onOpen = async (db) =>
      seen.push(await scalar(db, "PRAGMA journal_mode"), await scalar(db, "PRAGMA foreign_keys"));
    await open({ path: join(newPath(), "a b", "app.db"), configure: (builder) => builder.addCallback({ onOpen }) });
    expect(seen).to.deep.equal(["wal", 1]);
  });

  it("leaves nothing open after a failure, and a foreign file as it was", async () => {
    const path = newPath();
    const onOpen = (db) => db.exec("nonsense");
    await rejection(open({ path, configure: (builder) => builder.addCallback({ onOpen }) }), "SQL");
    expect(filesBeside(path)).to.deep.equal(["app.db"]);
    writeFileSync(path, "not a database".repeat(100));
    await rejection(open({ path }), "CORRUPT");
    expect(readFileSync(path, "utf8")).to.equal("not a database".repeat(100));
    await rejection(open({ path: dirname(path) }), "IO");
    await rejection(open({ path: join(path, "below.db") }), "IO");
  });

  it("is created once by several instances that open it at once", async () => {
    const path = newPath();
    const configure = (builder) => builder.addCallback({ onCreate: (db) => sleep(20).then(() => add(db, null)) });
    for (const db of await Promise.all(Array.from({ length: 6 }, () => open({ path, configure })))) {
      expect(await ids(db)).to.deep.equal([1]);
    }
  });

  it("waits for a file that another connection has locked even against readers", async () => {
    const path = newPath();
    const other = await driver.open(path, { readOnly: false });
    await other.exec("BEGIN EXCLUSIVE");
    const release = sleep(60).then(() => other.close());
    const [db] = await Promise.all([open({ path }), release]);
    expect(await ids(db)).to.deep.equal([]);
  });

  it("lets accepted work finish on close, and takes no more", async () => {
    const path = newPath();
    const db = await open({ path });
    const accepted = [db.withTransaction(() => sleep(5).then(() => add(db, 1))), add(db, 2), ids(db)];
    const closing = db[Symbol.asyncDispose]();
    await rejection(add(db, 3), "CLOSED");
    await rejection(db.withTransaction(expect.fail), "CLOSED");
    await Promise.all([closing, db.close(), ...accepted]);
    expect(filesBeside(path)).to.deep.equal(["app.db"]);
    expect(await ids(await open({ path }))).to.deep.equal([1, 2]);
  });

  it("flushes before it closes, and does not close from inside a transaction", async () => {
    const path = newPath();
    const db = await open({ path });
    sessionOf(db).beforeClose(() => sleep(2).then(() => add(db, 1)));
    await rejection(
      db.withTransaction(() => db.close()),
      "BUSY",
    );
    await db.close();
    expect(await ids(await open({ path }))).to.deep.equal([1]);
  });

  it("is deleted with its journals", async () => {
    const path = newPath();
    await (await open({ path })).close();
    writeFileSync(`${path}-wal`, "");
    await Room.deleteDatabase(path, driver);
    await Room.deleteDatabase(path);
    expect(readdirSync(dirname(path))).to.deep.equal([]);
  });

  it("reads but never writes when read-only", async () => {
    const path = newPath();
    const configure = (builder) => builder.readOnly();
    await rejection(open({ path, configure }), "IO");
    expect(existsSync(path)).to.equal(false);
    const writer = await open({ path });
    await add(writer, 1);
    await writer.close();
    const before = readFileSync(path);
    const db = await open({ path, configure });
    expect(await db.withTransaction(ids)).to.deep.equal([1]);
    for await (const chunk of sessionOf(db).stream("SELECT id FROM note", [])) expect(chunk).to.deep.equal([[1]]);
    await rejection(add(db, 2), "READ_ONLY");
    await rejection(db.clearAllTables(), "READ_ONLY");
    await db.close();
    expect(readFileSync(path).equals(before)).to.equal(true);
  });

  it("backs up what is committed, beside a transaction, over an older backup", async () => {
    const [path, target] = [newPath(), join(newPath(), "copy.db")];
    const db = await open({ path });
    await db.backup(target);
    await db.exec("CREATE TABLE loose (id); INSERT INTO loose (rowid, id) VALUES (70, 1)");
    const held = await hold(db, (tx) => add(tx, 2));
    await db.backup(target);
    await held.end();
    await rejection(db.backup(path), "BAD_VALUE");
    expect(filesBeside(target)).to.deep.equal(["copy.db"]);
    const copy = await open({ path: target });
    expect([await ids(copy), await scalar(copy, "SELECT rowid FROM loose")]).to.deep.equal([[], 70]);
  });

  it("backs up a database in memory, but not from inside its transaction", async () => {
    const [db, path] = [await open(), newPath()];
    await add(db, 1);
    await rejection(
      db.withTransaction(() => db.backup(path)),
      "UNSUPPORTED",
    );
    await db.backup(path);
    expect(await ids(await open({ path }))).to.deep.equal([1]);
  });

  it("starts from a copy of a file, with the rows in its log, only the first time", async () => {
    const [source, path, second] = [newPath(), newPath(), newPath()];
    const configure = (builder) => builder.createFromFile(source);
    const original = await open({ path: source });
    await add(original, 1);
    const [db] = await Promise.all([open({ path, configure }), open({ path, configure })]);
    await add(db, 2);
    expect(await ids(await open({ path, configure }))).to.deep.equal([1, 2]);

    await original.close();
    chmodSync(source, 0o444);
    writeFileSync(second, "");
    expect(await ids(await open({ path: second, configure }))).to.deep.equal([1]);
    expect(filesBeside(source)).to.deep.equal(["app.db"]);
  });

  it("leaves no file when the one to copy is missing or no database", async () => {
    const [source, path] = [newPath(), newPath()];
    const configure = (builder) => builder.createFromFile(source);
    await rejection(open({ path, configure }), "IO");
    writeFileSync(source, "not a database".repeat(100));
    await rejection(open({ path, configure }), "CORRUPT");
    expect(filesBeside(path)).to.deep.equal([]);
  });

  it("keeps no copy that it refuses, so that a better source can take its place", async () => {
    const [source, path] = [newPath(), newPath()];
    const configure = (builder) => builder.createFromFile(source);
    const original = await open({ path: source });
    await add(original, 1);
    await original.exec("PRAGMA user_version = 9");
    await rejection(open({ path, configure }), "MISSING_MIGRATION");
    expect(filesBeside(path)).to.deep.equal([]);

    await original.close();
    let migrations = 0;
    const downgrade = { from: 9, to: 1, migrate: async () => void migrations++ };
    const db = await open({ path, configure: (builder) => configure(builder).addMigrations(downgrade) });
    expect([await ids(db), migrations]).to.deep.equal([[1], 1]);
  });

  it("gives each tx its own members, and the fields and methods of the class", async () => {
    class Base extends RoomDatabase {
      early = this.notes;
      visits = 0;
      #next = 1;
      get next() {
        return this.#next;
      }
      async addNext() {
        await add(this, this.#next++);
      }
      visit() {
        this.visits++;
        return this.notes;
      }
    }
    const db = await open({
      base: Base,
      privateMembers: ["next", "addNext"],
      members: { notes: (session) => ({ session }) },
    });
    expect(db.notes).to.equal(db.early);
    const failing = db.withTransaction(async (tx) => {
      expect(tx).to.be.instanceOf(Base);
      expect(tx.visit()).to.equal(tx.notes);
      expect(tx.notes.session).to.equal(sessionOf(tx)).and.not.equal(sessionOf(db));
      await tx.addNext();
      expect([tx.next, await ids(tx)]).to.deep.equal([2, [1]]);
      await add(tx, 1);
    });
    await rejection(failing, "CONSTRAINT");
    expect([db.next, db.visits, await ids(db)]).to.deep.equal([2, 1, []]);
  });
});
