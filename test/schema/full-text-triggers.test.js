import Database from "better-sqlite3";
import { expect } from "chai";
import fc from "fast-check";
import { createSchemaSql } from "../../dist/runtime/schema/create-schema.js";
import { propertyOptions } from "../support/seed.js";
import { column, foreignKey, fts, schemaOf, table, unique } from "./schemas.js";

const note = table(
  "note",
  [
    column("slug TEXT", { collate: "NOCASE" }),
    "body TEXT",
    "parent INTEGER",
    "owner INTEGER",
    "rank_in_parent INTEGER",
    column("both TEXT", { generated: "slug || ' ' || body" }),
  ],
  {
    indices: [
      unique("by_slug", ["slug"]),
      unique("by_place", ["parent", "rank_in_parent"], { where: "rank_in_parent > 0 -- only ranked ones" }),
    ],
    foreignKeys: [
      foreignKey("parent", "note", { onDelete: "SET NULL", onUpdate: "CASCADE" }),
      foreignKey("owner", "note", { onDelete: "CASCADE" }),
    ],
  },
);

function open(columns = ["slug", "body"]) {
  const db = new Database(":memory:");
  db.exec(createSchemaSql(schemaOf(note, fts("search", columns, { content: "note" }))).join(";"));
  return db;
}

const found = (db, word) => db.prepare("SELECT rowid FROM search(?) ORDER BY rowid").pluck().all(word);
const checkIndex = (db) => db.exec("INSERT INTO search (search, rank) VALUES ('integrity-check', 1)");

describe("the triggers of a full-text index", () => {
  for (const [title, sql, apple, pear] of [
    ["REPLACE by key", "REPLACE INTO note (id, slug, body) VALUES (1, 'z', 'pear')", [], [1]],
    ["REPLACE by a unique index", "REPLACE INTO note (slug, body) VALUES ('A', 'pear')", [], [3]],
    ["REPLACE of two rows at once", "REPLACE INTO note (id, slug, body) VALUES (2, 'a', 'pear')", [], [2]],
    ["UPDATE OR REPLACE", "UPDATE OR REPLACE note SET slug = 'a', body = 'pear' WHERE id = 2", [], [2]],
    ["an ignored insert", "INSERT OR IGNORE INTO note (slug, body) VALUES ('a', 'pear')", [1], []],
    ["an upsert", "INSERT INTO note (slug) VALUES ('a') ON CONFLICT (slug) DO UPDATE SET body = 'pear'", [], [1]],
    ["a change of key", "UPDATE note SET id = 7 WHERE id = 1", [7], []],
    ["a cascade", "UPDATE note SET owner = 2 WHERE id = 1; DELETE FROM note WHERE id = 2", [], []],
    ["DELETE without WHERE", "DELETE FROM note", [], []],
  ]) {
    it(`follow ${title}`, () => {
      const db = open();
      db.exec("INSERT INTO note (slug, body) VALUES ('a', 'apple'), ('b', 'plum')");
      db.exec(sql);
      checkIndex(db);
      expect([found(db, "apple"), found(db, "pear")]).to.deep.equal([apple, pear]);
    });
  }

  it("keep no copy of a deleted row's text", () => {
    const db = open();
    db.exec("INSERT INTO note (slug) VALUES ('a'); INSERT OR IGNORE INTO note (slug) VALUES ('a'); DELETE FROM note");
    expect(db.prepare("SELECT * FROM ts_room_fts_search").all()).to.deep.equal([]);
  });

  it("keep the index sound under any writes, beside triggers that write to the same table", () => {
    const id = fc.constantFrom("NULL", 1, 2, 3, 4);
    const word = fc.constantFrom("NULL", "'a'", "'A'", "'b'", "'c'");
    const clause = fc.constantFrom("", "OR REPLACE", "OR REPLACE", "OR IGNORE", "OR FAIL");
    const row = fc.tuple(id, word, word, id, id, fc.nat(1)).map((values) => `(${values})`);
    const into = "INTO note (id, slug, body, parent, owner, rank_in_parent) VALUES";
    const target = fc.constantFrom("id", "parent", "owner", "rank_in_parent");
    const assignment = fc.oneof(fc.tuple(target, id), fc.tuple(fc.constantFrom("slug", "body"), word));
    const statement = fc.oneof(
      fc
        .tuple(clause, fc.array(row, { minLength: 1, maxLength: 3 }))
        .map(([or, rows]) => `INSERT ${or} ${into} ${rows}`),
      row.map((values) => `INSERT ${into} ${values} ON CONFLICT DO UPDATE SET body = excluded.body`),
      fc.tuple(clause, assignment, id).map(([or, [name, to], at]) => {
        // SQLite damages its own indices if UPDATE OR REPLACE displaces the parent of the row that it updates.
        const only = or === "OR REPLACE" ? "AND parent IS NULL AND owner IS NULL" : "";
        return `UPDATE ${or} note SET ${name} = ${to} WHERE id >= ${at} ${only}`;
      }),
      id.map((at) => `DELETE FROM note WHERE id = ${at}`),
    );
    const columns = fc.constantFrom(["slug", "body"], ["body"], ["both"]);
    fc.assert(
      fc.property(
        columns,
        fc.boolean(),
        fc.array(statement, { minLength: 20, maxLength: 40 }),
        (indexed, meddle, statements) => {
          const db = open(indexed);
          for (const event of meddle ? ["INSERT", "UPDATE"] : []) {
            db.exec(
              `CREATE TRIGGER on_${event} AFTER ${event} ON note BEGIN UPDATE note SET body = body || ' x' WHERE id = new.id; END`,
            );
          }
          for (const sql of statements) {
            try {
              db.exec(sql);
            } catch (error) {
              if (!/^SQLITE_(CONSTRAINT|MISMATCH)/.test(error.code)) throw error;
            }
            checkIndex(db);
          }
          db.close();
        },
      ),
      { ...propertyOptions(100), endOnFailure: true },
    );
  });
});
