import { expect } from "chai";
import { decryptValue, encryptValue, rebuildTable, sql } from "ts-room";
import { column, foreignKey, fts, index, schemaOf, table, unique, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { auto, manual, onDriver, raw, sqlOf } from "./support.js";

const child = table("child", ["parent INTEGER!"], {
  foreignKeys: [foreignKey("parent", "parent", { onDelete: "CASCADE" })],
});
const family = (...columns) => schemaOf(table("parent", columns), child);
const FAMILY = "INSERT INTO parent (id, name) VALUES (1, 'Ann'), (2, NULL); INSERT INTO child VALUES (1, 1), (2, 2)";
const step = (migrate) => ({ migrations: [{ from: 1, to: 2, migrate }] });

forEachDriver("a hand-written migration", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  it("rebuilds a parent without cascading into its children", async () => {
    const file = await seeded(family("name TEXT"), FAMILY);
    const script = `PRAGMA foreign_keys = ON; CREATE TABLE fresh (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL);
      INSERT INTO fresh SELECT id, ifnull(name, '') FROM parent; DROP TABLE parent; ALTER TABLE fresh RENAME TO parent`;
    await open(file, 2, family("name TEXT!"), {
      migrations: [manual(1, 2, script)],
      afterwards: "DELETE FROM parent WHERE id = 1",
    });
    expect(raw(file, "SELECT * FROM child")).to.deep.equal([[2, 2]]);
  });

  it("rebuilds a table that views and other tables' triggers name, and a full-text index reads", async () => {
    const shape = (name) =>
      schemaOf(
        table("parent", [name]),
        child,
        view("names", "SELECT name FROM parent"),
        fts("search", ["name"], { content: "parent" }),
      );
    const trigger =
      "CREATE TRIGGER bye AFTER DELETE ON child BEGIN UPDATE parent SET name = 'alone' WHERE id = old.id; END";
    const file = await seeded(shape("name TEXT"), `${FAMILY}; ${trigger}`);
    const migrate = async (db) => {
      void db.exec(`CREATE TABLE fresh (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL);
        INSERT INTO fresh SELECT id, ifnull(name, '') FROM parent; DROP TABLE parent; ALTER TABLE fresh RENAME TO "Parent"`);
      void db.exec("UPDATE parent SET name = 'Amy' WHERE id = 1");
    };
    await open(file, 2, shape("name TEXT!"), { ...step(migrate), afterwards: "DELETE FROM child WHERE id = 2" });
    expect(raw(file, "SELECT * FROM names").flat()).to.deep.equal(["Amy", "alone"]);
    expect(raw(file, "SELECT rowid FROM search('amy OR alone')").flat()).to.deep.equal([1, 2]);
  });

  it("fails if a statement fails that it did not await", async () => {
    const schema = family("name TEXT");
    const hasty = step(async (db) => {
      void db.exec("DELETE FROM child");
      void db.exec("UPDATE parnet SET name = NULL");
    });
    const { message } = await assertRefused("MIGRATION_FAILED", await seeded(schema, FAMILY), 2, schema, hasty);
    expect(message).to.include("no such table: parnet");
  });

  it("fails if it leaves orphans", async () => {
    const schema = family("name TEXT");
    const { message } = await assertRefused("MIGRATION_FAILED", await seeded(schema, FAMILY), 2, schema, {
      migrations: [manual(1, 2, "DELETE FROM parent")],
    });
    expect(message).to.include("child has 2 row(s) with no parent in parent");
  });

  it("is undone whole if a later step or onUpgrade throws", async () => {
    const [schema, cause] = [family("name TEXT"), new Error("no luck")];
    const file = await seeded(schema, FAMILY);
    const first = manual(1, 2, "DELETE FROM child");
    const error = await assertRefused("MIGRATION_FAILED", file, 3, schema, {
      migrations: [first, { from: 2, to: 3, migrate: () => Promise.reject(cause) }],
    });
    expect(error.cause).to.equal(cause);
    expect(error.message).to.include("step from 2 to 3").and.include("no luck");
    await assertRefused("MIGRATION_FAILED", file, 2, schema, {
      migrations: [first],
      callback: { onUpgrade: () => Promise.reject(cause) },
    });
  });

  it("cannot commit half of its work", async () => {
    const schema = family("name TEXT");
    await assertRefused("MIGRATION_FAILED", await seeded(schema, FAMILY), 2, schema, {
      migrations: [manual(1, 2, "DELETE FROM child; COMMIT; nonsense")],
    });
  });

  it("is validated, with a diff", async () => {
    const v1 = schemaOf(table("note", ["title TEXT"], { indices: [unique("old", ["title"])] }));
    const v2 = schemaOf(
      table(
        "note",
        ["title TEXT", "stars INTEGER!", column("tag TEXT", { defaultValue: "'a'", collate: "NOCASE" }), "gone TEXT"],
        {
          indices: [index("by_tag", ["tag"])],
          checks: ["stars > 0"],
        },
      ),
    );
    const script = "ALTER TABLE note ADD stars TEXT; ALTER TABLE note ADD tag TEXT DEFAULT 'b'";
    const { message } = await assertRefused("MIGRATION_FAILED", await seeded(v1, ""), 2, v2, {
      migrations: [manual(1, 2, script)],
    });
    expect(message.split("\n  ").slice(1)).to.deep.equal([
      "column note.stars: expected INTEGER NOT NULL, found TEXT",
      "default of column note.tag: expected 'a', found 'b'",
      "collation of column note.tag: expected NOCASE, found none",
      "column note.gone: missing (TEXT)",
      "index by_tag on note (tag): missing",
      "check (stars > 0) of note: missing",
      "unique index old of note: no longer declared, but still there",
    ]);
  });

  it("need not see to views, full-text indices or the index of a foreign key", async () => {
    const v1 = schemaOf(
      table("note", ["title TEXT", "old TEXT"]),
      fts("search", ["title", "old"], { content: "note" }),
      view("v", "SELECT id FROM note"),
      view("gone", "SELECT 1"),
    );
    const v2 = schemaOf(
      table("note", ["title TEXT", "up INTEGER"], {
        foreignKeys: [foreignKey("up", "note")],
        indices: [index("by_up", ["up"])],
      }),
      fts("search", ["title"], { content: "note" }),
      view("v", "SELECT title FROM note"),
    );
    const file = await seeded(v1, "INSERT INTO note VALUES (1, 'apple', 'x')");
    const script =
      "ALTER TABLE note DROP old; ALTER TABLE note ADD up INTEGER REFERENCES note; UPDATE note SET title = 'pear'";
    await open(file, 2, v2, {
      migrations: [manual(1, 2, script)],
      afterwards: "INSERT INTO note (title) VALUES ('pear too')",
    });
    expect(raw(file, "SELECT rowid FROM search('pear')").flat()).to.deep.equal([1, 2]);
    expect([sqlOf(file, "v"), sqlOf(file, "gone")]).to.deep.equal([
      'CREATE VIEW "v" AS SELECT title FROM note',
      undefined,
    ]);
    expect(sqlOf(file, "by_up")).to.be.a("string");
  });

  it("must convert a column that gains or loses @Encrypted", async () => {
    const key = new Uint8Array(32).fill(7);
    const [plain, secret] = [undefined, "encrypted"].map((storedAs) =>
      schemaOf(table("note", [column("body BLOB", { storedAs })])),
    );
    const converting = (from, to, convert) => ({
      from,
      to,
      async migrate(db) {
        for (const { id, body } of await db.query("SELECT * FROM note")) {
          await db.exec(sql`UPDATE note SET body = ${await convert(key, body)} WHERE id = ${id}`);
        }
      },
    });
    const file = await seeded(plain, "INSERT INTO note (body) VALUES (x'0102'), (NULL)");
    expect(
      (await assertRefused("MIGRATION_FAILED", file, 2, secret, { migrations: [manual(1, 2, "")] })).message,
    ).to.include("encryptValue()");
    await open(file, 2, secret, { migrations: [converting(1, 2, encryptValue)] });
    expect(
      (await assertRefused("MIGRATION_FAILED", file, 3, plain, { migrations: [manual(2, 3, "")] })).message,
    ).to.include("decryptValue()");
    await open(file, 3, plain, { migrations: [converting(2, 3, decryptValue)] });
    expect(raw(file, "SELECT hex(body) FROM note").flat()).to.deep.equal(["0102", ""]);
  });
});

forEachDriver("the chain of migrations", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  const schema = schemaOf(table("note", []));
  for (const [title, start, target, manuals, autos, expected] of [
    ["backs out of a dead end", 1, 4, "1-3 1-2 2-4", "", "1-2 2-4"],
    ["is the shortest", 1, 5, "1-2 2-3 3-4 4-5 2-5 1-3", "", "1-2 2-5"],
    ["does not overshoot", 1, 2, "1-3 3-2 1-2", "", "1-2"],
    ["goes down too", 4, 1, "1-4 4-3 3-1 3-2 2-1", "", "4-3 3-1"],
    ["prefers a manual step to the same automatic one", 1, 2, "1-2", "1-2", "1-2"],
    ["does not jump over a manual step", 1, 4, "2-3", "1-4 1-2 3-4", "2-3"],
    ["lets a manual step jump over automatic ones", 1, 3, "1-3", "1-2 2-3", "1-3"],
  ]) {
    it(title, async () => {
      const ran = [];
      const pairs = (text) => (text.match(/\d-\d/g) ?? []).map((pair) => pair.split("-").map(Number));
      await open(await seeded(schema, "", start), target, schema, {
        migrations: pairs(manuals).map(([from, to]) => ({
          from,
          to,
          migrate: async () => void ran.push(`${from}-${to}`),
        })),
        autoMigrations: pairs(autos).map(([from, to]) => auto(schema, schema, { from, to })),
      });
      expect(ran.join(" ")).to.equal(expected);
    });
  }

  it("is missing where only a jump over a manual step would do", async () => {
    const options = { migrations: [manual(2, 3, "")], autoMigrations: [auto(schema, schema, { from: 1, to: 3 })] };
    await assertRefused("MISSING_MIGRATION", await seeded(schema, ""), 3, schema, options);
  });
});

forEachDriver("rebuildTable", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  const PARENT = "CREATE TABLE parent (id INTEGER PRIMARY KEY AUTOINCREMENT, label TEXT NOT NULL)";

  it("keeps rows, children, other columns, indices, triggers, views and the counter", async () => {
    const file = await seeded(
      family("name TEXT", "junk TEXT"),
      `${FAMILY}; INSERT INTO parent (id) VALUES (50); DELETE FROM parent WHERE id = 50; CREATE TABLE log (entry);
       ALTER TABLE parent ADD mine DEFAULT 'm' CHECK (mine <> ''); CREATE INDEX by_name ON parent (lower(name)); CREATE INDEX by_junk ON parent (junk);
       CREATE VIEW names AS SELECT name AS n FROM parent; CREATE TRIGGER t AFTER INSERT ON parent BEGIN INSERT INTO log VALUES (new.name); END`,
    );
    const options = {
      renameColumns: { name: "label" },
      deleteColumns: ["junk"],
      fill: { label: "coalesce(name, junk, '?')" },
    };
    await open(file, 2, family("label TEXT!"), {
      ...step((db) => rebuildTable(db, PARENT, options)),
      afterwards: "INSERT INTO parent (label) VALUES ('Bo')",
    });
    expect(raw(file, "SELECT * FROM parent")).to.deep.equal([
      [1, "Ann", "m"],
      [2, "?", "m"],
      [51, "Bo", "m"],
    ]);
    expect(
      raw(file, "SELECT count(*), (SELECT count(n) FROM names), (SELECT group_concat(entry) FROM log) FROM child"),
    ).to.deep.equal([[2, 3, "Bo"]]);
    expect(sqlOf(file, "by_name")).to.include("label");
    expect(sqlOf(file, "parent")).to.include("CHECK (mine <> '')");
  });

  for (const [said, definition, options] of [
    ["one CREATE TABLE statement", "parent"],
    ["one CREATE TABLE statement", `${PARENT}; DROP TABLE child`],
    ['no table "parnet"', PARENT.replace("parent", "parnet")],
    ['no column "nmae"', PARENT, { renameColumns: { nmae: "label" } }],
    ['no stored column "name"', PARENT, { fill: { name: "''" } }],
    ['no option "rename"', PARENT, { rename: {} }],
    ["discards its values", PARENT.replace("label TEXT NOT NULL", "name AS (1)")],
    ["changes the number of rows", PARENT, { fill: { label: "max(name)" } }],
    [
      "UNIQUE constraint failed: parent.label",
      PARENT.replace("NOT NULL", "UNIQUE ON CONFLICT REPLACE"),
      { fill: { label: "'same'" } },
    ],
  ]) {
    it(`refuses with: ${said}`, async () => {
      const file = await seeded(family("name TEXT"), FAMILY);
      const { message } = await assertRefused(
        "MIGRATION_FAILED",
        file,
        2,
        family("label TEXT!"),
        step((db) => rebuildTable(db, definition, options)),
      );
      expect(message).to.include(said);
    });
  }

  it("refuses to run outside a migration, where it would cascade", async () => {
    const schema = family("name TEXT");
    await open(await seeded(schema, FAMILY), 1, schema, {
      afterwards: (db) => rejection(rebuildTable(db, PARENT), "UNSUPPORTED"),
    });
  });
});
