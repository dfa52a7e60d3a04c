import { expect } from "chai";
import { createSchemaSql } from "../../dist/runtime/schema/create-schema.js";
import { guardedWrite, isGuardFailure } from "../../dist/runtime/sql-text/guard.js";
import { statementsOf } from "../../dist/runtime/sql-text/statements.js";
import { randomSql } from "../sql/random-sql.js";
import { forEachDriver } from "../support/drivers.js";
import { seed } from "../support/seed.js";

const OPEN = "(SELECT is_open FROM gate) = 1";

const SETUP = [
  "CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT COLLATE NOCASE UNIQUE, stars INTEGER)",
  "CREATE INDEX by_stars ON note (stars) WHERE stars IS NOT NULL",
  "CREATE TABLE empty (conflict, b, PRIMARY KEY (conflict)) WITHOUT ROWID",
  "CREATE VIRTUAL TABLE words USING fts5(body)",
  "CREATE TRIGGER before_note BEFORE INSERT ON note BEGIN INSERT INTO words VALUES (new.title); END",
  "INSERT INTO note VALUES (1, 'a', 0), (2, 'b', 2), (3, 'c', NULL)",
];

/** Each with its parameters. */
const WRITES = [
  ["INSERT INTO note VALUES (NULL, ?, ?)", 7, "8"],
  ["insert into main.note as n (title)values(?)-- done", "d"],
  ["INSERT INTO empty VALUES(coalesce(?2, 1), ?1);", "1", 1.5],
  [`INSERT INTO note (stars) VALUES ${Array(900).fill("(?)")}`, ...Array(900).keys()],
  ["INSERT INTO empty VALUES (CAST(1 AS TEXT), 1), (2, '2'), (3.0, x'00') RETURNING *"],
  ["INSERT OR IGNORE INTO note (title) VALUES ('A')"],
  ["INSERT OR FAIL INTO note (title) VALUES ('d'), ('a')"],
  ["REPLACE INTO note VALUES (1, 'b', 5) RETURNING id + 1"],
  ["INSERT INTO note (title) VALUES (?) ON CONFLICT (title) DO UPDATE SET stars = ? WHERE 0", "a", 4],
  ["INSERT INTO note (title) SELECT title FROM note WHERE 1 ON CONFLICT DO UPDATE SET stars = 9 RETURNING id"],
  ["INSERT INTO note (title) SELECT e.b FROM note JOIN empty e ON conflict = 1"],
  ["INSERT INTO note (stars) SELECT count(*) FROM empty"],
  ["INSERT INTO note (stars) SELECT 1 WHERE 0"],
  ["INSERT INTO note (stars) SELECT stars FROM note ORDER BY stars DESC LIMIT ? OFFSET ?", 1, 1],
  ["INSERT INTO note (stars) SELECT stars FROM note LIMIT ?, ?", 1, 0],
  ["INSERT INTO note (stars) VALUES (1) EXCEPT SELECT 1"],
  ["INSERT INTO note (stars) WITH n (i) AS (VALUES (1) UNION SELECT i + 1 FROM n LIMIT 3) SELECT i FROM n"],
  ["WITH replace AS (SELECT ? AS x) REPLACE INTO note (id) VALUES ((SELECT x FROM replace))", 2],
  ["INSERT INTO words (words) VALUES ('optimize')"],
  ["UPDATE note SET stars = (SELECT count(*) FILTER (WHERE 1) FROM empty WHERE 1)"],
  ["UPDATE empty SET b = 1 RETURNING b"],
  ["UPDATE OR REPLACE note SET title = ? WHERE id = ? OR title = 'C'", "b", 1],
  ["UPDATE note SET stars = 1 WHERE stars = 0 AND id IS NOT NULL"],
  ["UPDATE note SET stars = o.id FROM note o WHERE o.id = note.stars RETURNING stars"],
  ["UPDATE note SET stars = e.b FROM empty e"],
  ["DELETE FROM note INDEXED BY by_stars WHERE stars > 0"],
  ["DELETE FROM note WHERE(title = 'A' AND stars = 0)RETURNING id"],
  ["DELETE FROM words WHERE words MATCH 'a' AND rowid > 0"],
  ["DELETE FROM empty WHERE b"],
  ...["0", "false", "id = 1 AND (0x0)", "id IN ()", "1 IS NULL", "NULL", "1 = 2"].map((no) => [
    `DELETE FROM note WHERE ${no}`,
  ]),
];

forEachDriver("a guarded write", (driver) => {
  async function connect(statements) {
    const db = await driver.open(null, { readOnly: false });
    for (const sql of ["CREATE TABLE gate AS SELECT 1 AS is_open", ...statements]) await db.exec(sql);
    return db;
  }

  /** What a statement gives and leaves behind, which is then undone. */
  async function outcomeOf(db, tables, sql, parameters, isOpen = 1) {
    await db.begin(0, true);
    await db.write("UPDATE gate SET is_open = ?", [isOpen]);
    const outcome = { tables: [] };
    try {
      outcome.result = await db.query(sql, parameters);
      outcome.changes = (await db.query("SELECT changes()", [])).rows;
    } catch (error) {
      outcome.error = isGuardFailure(error) ? "guard" : error.message;
    }
    for (const table of tables) outcome.tables.push((await db.query(`SELECT * FROM ${table}`, [])).rows);
    await db.rollback(0);
    return outcome;
  }

  async function compare(db, tables, sql, parameters) {
    const guarded = guardedWrite(sql, OPEN);
    const outcome = (text, isOpen) => outcomeOf(db, tables, text, parameters, isOpen);
    const plain = await outcome(sql);
    expect(await outcome(guarded), guarded).to.deep.equal(plain);
    const untouched = (await outcomeOf(db, tables, "SELECT 1", [])).tables;
    for (const isOpen of [0, null]) {
      const closed = await outcome(guarded, isOpen);
      const mayMiss = /^(update|delete)$/.test(statementsOf(sql)[0].verb) && plain.changes?.[0][0] === 0;
      expect(closed, guarded).to.deep.equal(mayMiss && !closed.error ? plain : { error: "guard", tables: untouched });
    }
  }

  it("does the same while its condition holds, with the same indices, and otherwise fails and changes nothing", async () => {
    const db = await connect(SETUP);
    const searches = async (sql, parameters) =>
      (await db.query(`EXPLAIN QUERY PLAN ${sql}`, parameters)).rows
        .map((row) => row[3].replace("COVERING ", ""))
        .filter((line) => /^(SCAN|SEARCH) (note|empty|words|o)\b/.test(line));
    for (const [sql, ...parameters] of WRITES) {
      await compare(db, ["note", "empty", "words", "sqlite_sequence"], sql, parameters);
      const found = await searches(sql, parameters);
      if (found.some((line) => /USING|INDEX/.test(line))) {
        expect(await searches(guardedWrite(sql, OPEN), parameters), sql).to.deep.equal(found);
      }
    }
    await db.close();
  });

  it("does so for random statements", async () => {
    let compared = 0;
    for (let round = 0; round < 15; round++) {
      const { tables, rows, query } = randomSql(seed * 1000 + round);
      const db = await connect([...createSchemaSql({ tables, ftsTables: [], views: [] }), ...rows]);
      for (let count = 0; count < 25; count++) {
        const text = query(false).replaceAll(":p", "1");
        const { result, error } = await outcomeOf(db, [], text, []);
        if (error) continue;
        const width = result.columns.length || 4;
        await db.exec("DROP TABLE IF EXISTS sink");
        await db.exec(
          `CREATE TABLE sink (${["a", "b TEXT", "c INTEGER", "d REAL", ..."efghijklmnopqrstuvwxyz"].slice(0, width)})`,
        );
        const writes = /DELETE FROM/.test(text)
          ? [text, text.replace("DELETE FROM t1", "UPDATE OR IGNORE t1 SET a = b")]
          : [`INSERT INTO sink ${text}`, `DELETE FROM t2 WHERE id > 0 AND EXISTS (${text})`];
        for (const sql of writes) {
          if ((await outcomeOf(db, [], sql, [])).error) continue;
          await compare(db, ["t1", "t2", "sink"], sql, []);
          compared++;
        }
      }
      await db.close();
    }
    expect(compared).to.be.above(100);
  });

  it("evaluates its condition once", async () => {
    const db = await connect(SETUP);
    // Under OR FAIL, a condition that was asked again would stop the statement halfway.
    const unchanged = "(SELECT count(*) FROM note WHERE stars = 7) = 0 AND random() NOTNULL";
    expect((await db.write(guardedWrite("UPDATE OR FAIL note SET stars = 7", unchanged), [])).changes).to.equal(3);
    await db.close();
  });
});

describe("guardedWrite", () => {
  it("declines what has no place for a condition", () => {
    for (const sql of [
      "",
      "SELECT 1",
      "CREATE TABLE t AS SELECT 1",
      "DELETE FROM t WHERE a; DELETE FROM t WHERE b",
      "DELETE FROM t",
      "DELETE FROM t WHERE",
      "DELETE FROM t WHERE a LIMIT 0",
      "INSERT INTO t DEFAULT VALUES",
      "INSERT INTO t SELECT 1 UNION VALUES (2)",
    ]) {
      expect(guardedWrite(sql, "1"), sql).to.equal(undefined);
    }
  });
});
