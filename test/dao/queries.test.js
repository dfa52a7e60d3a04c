import { expect } from "chai";
import * as dao from "../../dist/runtime/dao/index.js";
import { BadValue } from "../../dist/runtime/values/bad-value.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { range, useDatabase } from "./support.js";

const DDL =
  "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT UNIQUE); INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c');";
const query = (sql, collector, rest) => ({
  method: "Dao.run",
  sql,
  collector,
  read: (row) => row[0],
  bind: (...args) => args,
  ...rest,
});
const refuse = () => {
  throw new BadValue("no good.");
};

forEachDriver("@Query", (driver) => {
  const open = useDatabase(driver);

  it("gives all rows, the first, or the absence of one", async () => {
    const { session } = await open(DDL);
    const above = (collector, id) => dao.fetch(session, query("SELECT name FROM t WHERE id > ?1", collector), [id]);
    expect(await above(dao.allRows, 1)).to.deep.equal(["b", "c"]);
    expect(await above(dao.exactlyOne, 1)).to.equal("b");
    expect(await above(dao.firstOrNull, 3)).to.equal(null);
    expect(await above(dao.firstOrUndefined, 3)).to.equal(undefined);
    expect((await rejection(above(dao.exactlyOne, 3), "EMPTY_RESULT")).message).to.match(/^Dao.run: /);
  });

  it("rejects rather than throws, and names the method", async () => {
    const { session } = await open(DDL);
    for (const run of [dao.fetch, dao.execute, dao.countChanges, dao.insertRow]) {
      const error = await rejection(run(session, query("SELECT 1", dao.allRows, { bind: refuse }), []), "BAD_VALUE");
      expect(error.message).to.equal("Dao.run: no good.");
    }
  });

  for (const count of [0, 1, 3, 100_000]) {
    it(`fills lists of ${count}, with parameters before and after them`, async () => {
      const { session } = await open(DDL);
      const listed = (operator) =>
        query(
          [
            `SELECT id FROM t WHERE id >= ?1 AND id ${operator} (`,
            ") AND name NOT IN (",
            ") AND id <= ?2 + ?1 ORDER BY ",
            "",
          ],
          dao.allRows,
          {
            bind: () => [1, 2],
            holes: (ids) => [ids, ["b"], "id DESC"],
            expand: dao.expandList,
          },
        );
      const ids = range(count).map((n) => n + 1);
      expect(await dao.fetch(session, listed("IN"), [ids])).to.deep.equal([3, 1].filter((id) => id <= count));
      expect(await dao.fetch(session, listed("NOT IN"), [ids])).to.deep.equal([3, 1].filter((id) => id > count));
    });
  }

  it("counts changes, and gives the rowid of an insert or -1", async () => {
    const { session } = await open(DDL);
    const sql = "INSERT OR IGNORE INTO t (name) VALUES (?1)";
    expect(await dao.insertRow(session, query(sql), ["d"], Number)).to.equal(4);
    expect(await dao.insertRow(session, query(sql), ["d"], Number)).to.equal(-1);
    expect(
      await dao.fetch(session, query(`${sql} RETURNING rowid`, dao.insertedRowId, { writes: true }), ["d"]),
    ).to.equal(-1);
    const upsert = "INSERT INTO t (name) VALUES (?1) ON CONFLICT (name) DO UPDATE SET name = name RETURNING rowid";
    expect(await dao.fetch(session, query(upsert, dao.insertedRowId, { writes: true }), ["b"])).to.equal(2);
    expect(await dao.countChanges(session, query("DELETE FROM t WHERE id > ?1"), [2])).to.equal(2);
    expect(await dao.execute(session, query("DELETE FROM t"), [])).to.equal(undefined);
  });

  it("undoes a write whose returned rows do not fit", async () => {
    const { session, rows } = await open(DDL);
    const failing = query("DELETE FROM t RETURNING id", dao.allRows, { writes: true, read: refuse });
    await rejection(dao.fetch(session, failing, []), "BAD_VALUE");
    expect(await rows("SELECT count(*) FROM t")).to.deep.equal([[3]]);
  });

  it("groups rows into a map", async () => {
    const { session } = await open(`${DDL} CREATE TABLE u (tId, v); INSERT INTO u VALUES (3, 'x'), (1, 'y'), (3, 'z')`);
    const map = (many) => {
      const grouping = { readKey: (row) => ({ name: row[1] }), keyColumns: [1, 2], absentWhenNull: [0], many };
      const sql = "SELECT v, name, CAST(id AS BLOB) AS b FROM t LEFT JOIN u ON tId = id ORDER BY id, v";
      return dao.fetch(session, query(sql, dao.grouped(grouping)), []);
    };
    expect([...(await map(true))]).to.deep.equal([
      [{ name: "a" }, ["y"]],
      [{ name: "b" }, []],
      [{ name: "c" }, ["x", "z"]],
    ]);
    expect([...(await map(false))]).to.deep.equal([
      [{ name: "a" }, "y"],
      [{ name: "c" }, "x"],
    ]);
  });
});

forEachDriver("@Relation", (driver) => {
  const open = useDatabase(driver);
  const children = (rest) => ({
    parentColumn: 0,
    keyColumn: 0,
    sql: ["SELECT k, v FROM child WHERE k IN (", ") ORDER BY v"],
    read: (row) => row[1],
    ...rest,
  });
  const parents = (sql, relation) =>
    query(sql, dao.allRows, {
      relations: [dao.relation(relation)],
      read: (row, [related]) => [row[0], related.of(row[0])],
    });

  it("takes one query for the parents and one for each relation, at any number of parents", async () => {
    const { session, statements } = await open(`CREATE TABLE parent (k INTEGER PRIMARY KEY); CREATE TABLE child (k, v);
      CREATE TABLE toy (v, name);
      WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n WHERE k < 50000) INSERT INTO parent SELECT k FROM n;
      INSERT INTO child SELECT k, -k FROM parent; INSERT INTO toy SELECT v, 'toy' || k FROM child`);
    const toys = {
      parentColumn: 1,
      keyColumn: 0,
      sql: ["SELECT v, name FROM toy WHERE v IN (", ")"],
      read: (row) => row[1],
    };
    const nested = children({ relations: [dao.relation(toys)], read: (row, [related]) => related.of(row[1])[0] });
    const result = await dao.fetch(session, parents("SELECT k FROM parent ORDER BY random()", nested), []);
    expect(result).to.have.length(50_000);
    expect(result.every(([k, names]) => names.join() === `toy${k}`)).to.equal(true);
    expect(statements.filter((sql) => sql.startsWith("SELECT"))).to.have.length(3);
  });

  for (const [kind, column, parent, child, collate] of [
    ["blobs", "BLOB", "x'0001'", "x'0001'"],
    ["64-bit integers", "INTEGER", "9007199254740993", "9007199254740993"],
    ["fractions", "REAL", "0.1 + 0.2", "0.1 + 0.2"],
    ["NOCASE text", "TEXT COLLATE NOCASE", "'abc'", "'ABC'", "NOCASE"],
    ["RTRIM text", "TEXT COLLATE RTRIM", "'abc '", "'abc'", "RTRIM"],
    ["text for an integer", "INTEGER", "'12'", "12"],
    ["an integer for text", "TEXT", "12", "'12'"],
  ]) {
    it(`finds rows by ${kind}, and none for NULL`, async () => {
      const { session } = await open(`CREATE TABLE child (k ${column}, v);
        INSERT INTO child VALUES (${child}, 'yes'), (NULL, 'no'), (9007199254740992, 'no'), (x'00', 'no'), ('0,1', 'no')`);
      const sql = `SELECT ${parent} AS k UNION ALL SELECT NULL UNION ALL SELECT x'ff'`;
      const result = await dao.fetch(session, parents(sql, children({ collate })), []);
      expect(result.map(([, values]) => values)).to.deep.equal([["yes"], [], []]);
    });
  }

  it("gives each parent objects of its own", async () => {
    const { session } = await open("CREATE TABLE child (k, v); INSERT INTO child VALUES (1, 'a')");
    const [[, [first]], [, [second]]] = await dao.fetch(
      session,
      parents("VALUES (1), (1)", children({ read: (row) => ({ v: row[1] }) })),
      [],
    );
    expect([first, second]).to.deep.equal([{ v: "a" }, { v: "a" }]);
    expect(first).not.to.equal(second);
  });

  it("reads parents and children from one state of the database", async () => {
    const { db, session } = await open(
      "CREATE TABLE parent (k); CREATE TABLE child (k, v); INSERT INTO parent VALUES (0); INSERT INTO child VALUES (0, 'a')",
      { file: true },
    );
    const shift = () => db.withTransaction((tx) => tx.exec("UPDATE parent SET k = k + 1; UPDATE child SET k = k + 1"));
    const read = () => dao.fetch(session, parents("SELECT k FROM parent", children()), []);
    const results = await Promise.all(range(30).map(() => Promise.all([read(), shift()])));
    for (const [[[, values]]] of results) expect(values).to.deep.equal(["a"]);
  });
});
