import { expect } from "chai";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { register } from "node:module";
import { dirname, join } from "node:path";
import { betterSqlite3 } from "../../../dist/runtime/drivers/better-sqlite3/index.js";
import { add, column, hold, ids, newPath, opener, scalar, schema, table } from "../../connection/notes.js";
import { openDatabase, sessionOf } from "../../support/database.js";
import { rejection } from "../../support/errors.js";

register("./resolve-ciphers.js", import.meta.url);

const KEY = "it's a key ✓";
const SECRET = "a title that must not be readable";

/** Neither the database nor any file beside it shows a row, a table or SQLite's header. */
function expectUnreadable(path) {
  for (const name of readdirSync(dirname(path))) {
    const bytes = readFileSync(join(dirname(path), name));
    for (const text of [SECRET, "CREATE TABLE", "SQLite format"]) expect(bytes.includes(text), name).to.equal(false);
  }
}

describe("betterSqlite3({ key })", () => {
  const driver = betterSqlite3({ key: KEY });
  const open = opener(driver);

  async function closedFile() {
    const path = newPath();
    const db = await open({ path });
    await add(db, 1, SECRET);
    await db.close();
    return path;
  }

  it("adopts a file that SQLCipher 4 itself wrote", async () => {
    // Made with SQLCipher 4.18.0, under KEY and its default settings.
    const path = newPath();
    copyFileSync(new URL("made-by-sqlcipher-4.db", import.meta.url), path);
    const db = await openDatabase({ tables: [table("note", [column("title", "TEXT")])] }, { driver, path });
    await add(db, 2, SECRET);
    expect(await db.query("SELECT title FROM note")).to.deep.equal([
      { title: "written by SQLCipher" },
      { title: SECRET },
    ]);
    await db.close();
    expectUnreadable(path);
  });

  it("encrypts the file and its log, and opens them again", async () => {
    const path = newPath();
    const db = await open({ path });
    await add(db, 1, SECRET);
    expect(readdirSync(dirname(path))).to.include("app.db-wal");
    expectUnreadable(path);
    await db.close();
    expectUnreadable(path);
    expect(await scalar(await open({ path }), "SELECT title FROM note")).to.equal(SECRET);
  });

  it("refuses a wrong key and no key, even with a destructive fallback, and leaves the file alone", async () => {
    const path = await closedFile();
    const before = readFileSync(path);
    const options = { path, version: 2, configure: (builder) => builder.fallbackToDestructiveMigration() };
    const wrong = await rejection(open({ ...options, driver: betterSqlite3({ key: "guess" }) }), "BAD_KEY");
    expect(wrong.message).to.not.contain("guess");
    await rejection(open({ ...options, driver: betterSqlite3() }), "CORRUPT");
    expect(readFileSync(path).equals(before)).to.equal(true);
  });

  it("refuses a key for a plain file", async () => {
    const path = newPath();
    await (await open({ path, driver: betterSqlite3() })).close();
    await rejection(open({ path }), "BAD_KEY");
  });

  it("makes no plain file when the key is empty or undefined, as an unset variable is", async () => {
    for (const key of ["", undefined, null, 7, "a\0b"]) {
      const path = newPath();
      await rejection(open({ path, driver: betterSqlite3({ key }) }), "BAD_KEY");
      expect(readdirSync(dirname(path))).to.deep.equal([]);
    }
  });

  it("reads and streams beside a transaction, and read-only", async () => {
    const path = await closedFile();
    const db = await open({ path });
    const held = await hold(db, (tx) => add(tx, 2));
    expect(await ids(db)).to.deep.equal([1]);
    const chunks = [];
    for await (const chunk of sessionOf(db).stream("SELECT title FROM note", [])) chunks.push(chunk);
    expect(chunks).to.deep.equal([[[SECRET]]]);
    await held.end();
    expect(await ids(await open({ path, configure: (builder) => builder.readOnly() }))).to.deep.equal([1, 2]);
  });

  it("backs up under the same key", async () => {
    const [db, path] = [await open({ path: await closedFile() }), newPath()];
    await db.backup(path);
    expectUnreadable(path);
    expect(await ids(await open({ path }))).to.deep.equal([1]);
  });

  it("never backs up a database in memory as a plain file", async () => {
    const [db, path] = [await open(), newPath()];
    await add(db, 1, SECRET);
    await rejection(db.backup(path), "UNSUPPORTED");
    expect(readdirSync(dirname(path))).to.deep.equal([]);
  });

  it("starts from an encrypted file, closed or with rows in its log", async () => {
    const source = await closedFile();
    const configure = (builder) => builder.createFromFile(source);
    const [first, second] = [newPath(), newPath()];
    expect(await ids(await open({ path: first, configure }))).to.deep.equal([1]);
    await add(await open({ path: source }), 2);
    expect(await ids(await open({ path: second, configure }))).to.deep.equal([1, 2]);
    [first, second].forEach(expectUnreadable);
  });

  it("leaves no copy of a source that the key does not open", async () => {
    const [source, path] = [await closedFile(), newPath()];
    const configure = (builder) => builder.createFromFile(source);
    await rejection(open({ path, configure, driver: betterSqlite3({ key: "guess" }) }), "BAD_KEY");
    expect(readdirSync(dirname(path))).to.deep.equal([]);
  });

  it("upgrades with a rebuild", async () => {
    const path = await closedFile();
    const tables = schema.tables.map((each) => ({ ...each, checks: ["id > 0"] }));
    const configure = (builder) => builder.autoUpgrade();
    const db = await openDatabase({ ...schema, tables }, { driver, path, version: 2, configure });
    expect(await ids(db).finally(() => db.close())).to.deep.equal([1]);
    expectUnreadable(path);
  });
});
