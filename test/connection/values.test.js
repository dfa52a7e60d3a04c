import { expect } from "chai";
import fc from "fast-check";
import { sql } from "ts-room";
import { expandList } from "../../dist/runtime/connection/list.js";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { propertyOptions, seed } from "../support/seed.js";
import { add, ids, opener, scalar } from "./notes.js";

const BIG = 9007199254740993n;
const narrow = (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n);
const values = fc.oneof(
  fc.constantFrom(null, "", "a\0b", "😀", "1", "A", "a", 1, 2 ** 31, 2 ** 53, 0.1 + 0.2, 1e-320, Infinity, -Infinity),
  fc.maxSafeInteger(),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(narrow),
  fc.double({ noNaN: true }).map((n) => n + 0),
  fc.string({ unit: "binary" }),
  fc.uint8Array({ maxLength: 4 }),
);

forEachDriver("values", (driver, name) => {
  const open = opener(driver);
  // libSQL and some versions of node:sqlite refuse text with a NUL, which has a test of its own.
  const mayRefuseNul = /^(node-sqlite|libsql)/.test(name);
  const anyValue = values.filter((value) => !mayRefuseNul || !value?.includes?.("\0"));

  it("returns text with a NUL unchanged, or refuses it", async () => {
    const result = await scalar(await open(), sql`SELECT ${"a\0b"}`).catch((error) => error.code);
    expect(result).to.be.oneOf(mayRefuseNul ? ["a\0b", "BAD_VALUE"] : ["a\0b"]);
  });

  it("returns every value unchanged, by every way of reading", async () => {
    const db = await open();
    const session = sessionOf(db);
    await db.exec("CREATE TABLE cell (a, b)");
    const property = fc.asyncProperty(anyValue, anyValue, async (a, b) => {
      await session.write("DELETE FROM cell", []);
      const inserted = await session.writeReturning("INSERT INTO cell VALUES (?2, ?1) RETURNING a, (b) c", [b, a]);
      expect(inserted).to.deep.equal([[a, b]]);
      expect(await session.read("SELECT * FROM cell WHERE a IS ?1 AND ?1 IS a", [a])).to.deep.equal([[a, b]]);
      expect(await session.read("SELECT ? AS a, ? AS b;", [a, b], true)).to.deep.equal([[a, b]]);
      expect(await db.query(sql`UPDATE cell SET a = ${a} RETURNING *`)).to.deep.equal([{ a, b }]);
      expect(await db.query("SELECT * FROM cell")).to.deep.equal([{ a, b }]);
      const chunks = [];
      for await (const chunk of session.stream("SELECT * FROM cell", [])) chunks.push(chunk);
      expect(chunks).to.deep.equal([[[a, b]]]);
    });
    await fc.assert(property, { ...propertyOptions(100), examples: [[new Uint8Array(0), ""]] });
  });

  it("binds integers as INTEGER, with no affinity and under the placeholder's own name", async () => {
    const db = await open();
    for (const value of [666, 3_000_000_000, new Date(1_700_000_000_000), BIG, true]) {
      expect(await scalar(db, sql`SELECT typeof(${value})`)).to.equal("integer");
    }
    expect(await scalar(db, sql`SELECT ${666} || ''`)).to.equal("666");
    expect(await scalar(db, sql`SELECT ${3_000_000_000} = '3000000000'`)).to.equal(0);
    expect(await db.query(sql`SELECT ${BIG}, '?' AS "?x" -- ?`)).to.deep.equal([{ "?": BIG, "?x": "?" }]);
  });

  it("returns a large generated key exactly", async () => {
    const session = sessionOf(await open());
    await session.write("INSERT INTO note (id) VALUES (?)", [BIG - 1n]);
    const result = await session.write("INSERT INTO note DEFAULT VALUES", []);
    expect(result).to.deep.equal({ changes: 1, lastInsertRowId: BIG });
  });

  it("keeps the order of rows that hold large integers, and evaluates each column once", async () => {
    const db = await open();
    for (const id of [1, BIG, 2, BIG + 2n]) await add(db, id);
    const session = sessionOf(db);
    const descending = "SELECT id FROM note ORDER BY id + 0 DESC";
    expect((await session.read(descending, [])).flat()).to.deep.equal([BIG + 2n, BIG, 2, 1]);
    expect(await session.read(descending, [], true)).to.deep.equal([[BIG + 2n]]);
    const coin = `iif(random() > 0, ${BIG}, 1)`;
    for (let round = 0; round < 10; round++) {
      const read = await session.read(`SELECT ${coin} AS c FROM note`, []);
      const written = await session.writeReturning(`UPDATE note SET title = NULL RETURNING ${coin} AS c`, []);
      for (const [value] of [...read, ...written]) expect(value).to.be.oneOf([1, BIG]);
    }
  });

  it("reads many rows exactly and in order, again and again", async () => {
    const session = sessionOf(await open());
    await session.exec("CREATE TABLE cell (id INTEGER PRIMARY KEY, a)");
    const floats = fc
      .double({ noNaN: true, noDefaultInfinity: true })
      .filter((n) => !Number.isInteger(n) || Math.abs(n) > 1e19);
    const texts = fc.constantFrom('"],["', "\\", "[1]", mayRefuseNul ? "" : "a\0b");
    const ordinary = fc
      .sample(fc.oneof(floats, texts, fc.maxSafeInteger(), fc.string({ unit: "binary" }), fc.constant(null)), {
        seed,
        numRuns: 2000,
      })
      .filter((value) => !mayRefuseNul || !value?.includes?.("\0"));
    await session.write(`INSERT INTO cell (a) VALUES ${ordinary.map(() => "(?)")}`, ordinary);

    for (const [variant, odd] of [1, new Uint8Array([0]), Infinity, BIG].entries()) {
      const select = `SELECT a, json('[${variant}]') AS j, -0.0 AS z FROM cell WHERE id > ? ORDER BY -id`;
      const expected = (cells) => cells.map((a) => [a, `[${variant}]`, -0]).reverse();
      expect(await session.read(select, [0])).to.deep.equal(expected(ordinary));
      expect(await session.read(select, [BIG])).to.deep.equal([]);
      await session.write("INSERT INTO cell VALUES (9999, ?)", [odd]);
      expect(await session.read(select, [0])).to.deep.equal(expected([...ordinary, odd]));
      await session.write("DELETE FROM cell WHERE id = 9999", []);
    }
  });

  it("gives blobs as plain Uint8Arrays, and binds only the viewed part of a buffer", async () => {
    const blob = await scalar(await open(), sql`SELECT ${Buffer.from([1, 2, 3, 4]).subarray(1, 3)}`);
    expect(Object.getPrototypeOf(blob)).to.equal(Uint8Array.prototype);
    expect([...blob]).to.deep.equal([2, 3]);
  });

  it("keys untyped rows by any name, the first of two winning", async () => {
    const db = await open();
    await add(db, 7, "x");
    const list = `1 AS a, 2 AS a, 3 AS A, 4 AS __proto__, 5 AS "2", 6 AS "1", ${BIG} AS constructor, ID, 1 + 1`;
    const entries = [
      ["1", 6],
      ["2", 5],
      ["a", 1],
      ["A", 3],
      ["__proto__", 4],
      ["constructor", BIG],
      ["id", 7],
      ["1 + 1", 2],
    ];
    for (const statement of [`SELECT ${list} FROM note`, `UPDATE note SET title = 'y' RETURNING ${list}`]) {
      const [row] = await db.query(statement);
      expect(Object.entries(row), statement).to.deep.equal(entries);
      expect(Object.getPrototypeOf(row)).to.equal(Object.prototype);
    }
  });

  it("follows a change of schema that gives two columns one name", async () => {
    const db = await open();
    await db.exec("CREATE TABLE a (x); CREATE TABLE b (y); INSERT INTO a VALUES (1); INSERT INTO b VALUES (2)");
    expect(await db.query("SELECT * FROM a, b")).to.deep.equal([{ x: 1, y: 2 }]);
    await db.exec("ALTER TABLE b ADD x DEFAULT 3");
    expect(await db.query("SELECT * FROM a, b")).to.deep.equal([{ x: 1, y: 2 }]);
  });

  it("refuses too few and too many values", async () => {
    const db = await open();
    await rejection(db.query("SELECT ?"), "SQL");
    await rejection(db.exec("INSERT INTO note VALUES (1, :title)"), "SQL");
    await rejection(db.query(sql`SELECT '${1}'`), "SQL");
    expect(await ids(db)).to.deep.equal([]);
  });

  it("matches a packed list exactly as it matches placeholders, under every affinity", async () => {
    const session = sessionOf(await open());
    await session.exec(
      "CREATE TABLE cell (i INTEGER, t TEXT COLLATE NOCASE, r REAL, b BLOB); CREATE INDEX t ON cell (t)",
    );
    const lists = fc.array(anyValue, { maxLength: 6 });
    const property = fc.asyncProperty(lists, lists, fc.constantFrom("IN", "NOT IN"), async (stored, others, test) => {
      await session.write("DELETE FROM cell", []);
      for (const value of stored) await session.write("INSERT INTO cell VALUES (?1, ?1, ?1, ?1)", [value]);
      const list = [...stored.slice(1), ...others];
      // Against a REAL column, SQLite rounds the integers of a subquery, and not those of a list.
      for (const column of list.some((value) => typeof value === "bigint") ? "itb" : "itrb") {
        const matching = ({ sql, parameters }) =>
          session.read(`SELECT rowid FROM cell WHERE ?1 AND ${column} ${test} (${sql}) ORDER BY 1`, [1, ...parameters]);
        const expected = await matching({ sql: list.map(() => "?").join(), parameters: list });
        expect(await matching(expandList(list, 2, 1)), column).to.deep.equal(expected);
        expect(await matching(expandList(list, 2, 100)), column).to.deep.equal(expected);
      }
    });
    await fc.assert(property, propertyOptions(100));
  });

  it("looks up 100,000 keys through the index", async () => {
    const db = await open();
    await db.exec("INSERT INTO note (id) VALUES (1), (2), (99999), (100001)");
    const keys = Array.from({ length: 100_000 }, (_, index) => index);
    const select = sql`SELECT id FROM note WHERE id IN (${keys}) AND id > ${1}`;
    expect(await db.query(select)).to.deep.equal([{ id: 2 }, { id: 99999 }]);
    const [plan] = await db.query(sql`EXPLAIN QUERY PLAN ${select}`);
    expect(plan.detail).to.contain("rowid=?");
  });

  it("stays right with more distinct statements than the cache holds", async () => {
    const session = sessionOf(await open());
    for (let index = 0; index < 1200; index++) {
      const term = index % 3 === 0 ? 0 : index;
      expect(await session.read(`SELECT ${term} + ?`, [1])).to.deep.equal([[term + 1]]);
    }
  });
});
