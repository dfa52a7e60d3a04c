import { expect } from "chai";
import { column, foreignKey, fts, index, schemaOf, table, unique, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { auto, manual, onDriver, planned, raw, shapeOf, sqlOf } from "./support.js";

const note = (...columns) => schemaOf(table("note", columns));
const required = column("title TEXT!", { defaultValue: "'none'" });

forEachDriver("an automatic migration", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  /** Migrates a file that holds `rows`, and gives it. Unless the rows came with extras, it must equal a fresh one. */
  async function migrated(before, rows, after, hints, afterwards) {
    const file = await seeded(before, rows);
    await open(file, 2, after, { autoMigrations: [auto(before, after, hints)], afterwards });
    if (!/CREATE|ALTER/.test(rows)) expect(shapeOf(file)).to.deep.equal(shapeOf(await seeded(after, "")));
    return file;
  }

  async function failure(before, rows, after, hints) {
    const options = { autoMigrations: [auto(before, after, hints)] };
    return (await assertRefused("MIGRATION_FAILED", await seeded(before, rows), 2, after, options)).message;
  }

  it("uses ALTER TABLE where that serves", () => {
    const before = schemaOf(table("memo", ["head TEXT", "color TEXT"], { checks: ["head <> ''"] }), table("other", []));
    const columns = ["title TEXT", column("stars INTEGER!", { defaultValue: "0" }), "up INTEGER"];
    const after = schemaOf(
      table("note", columns, {
        checks: ["title <> ''"],
        foreignKeys: [foreignKey("up", "note")],
        indices: [index("by_up", ["up"])],
      }),
      table("other", []),
    );
    const hints = {
      renameTables: { memo: "note" },
      renameColumns: { memo: { head: "title" } },
      deleteColumns: { memo: ["color"] },
    };
    const { statements, plan } = planned(before, after, hints);
    expect(statements).to.deep.equal([
      'ALTER TABLE "memo" RENAME TO "note"',
      'ALTER TABLE "note" RENAME COLUMN "head" TO "title"',
      'ALTER TABLE "note" ADD COLUMN "stars" INTEGER NOT NULL DEFAULT 0',
      'ALTER TABLE "note" ADD COLUMN "up" INTEGER REFERENCES "note" ("id")',
      'CREATE INDEX "by_up" ON "note" ("up")',
      'ALTER TABLE "note" DROP COLUMN "color"',
    ]);
    expect(JSON.stringify(plan)).not.to.include("other");
  });

  it("rebuilds a parent without cascading into its children", async () => {
    const child = table("child", ["note INTEGER!"], {
      foreignKeys: [foreignKey("note", "note", { onDelete: "CASCADE" })],
    });
    const rows = "INSERT INTO note VALUES (1, NULL), (2, 'b'); INSERT INTO child VALUES (1, 1), (2, 2)";
    const file = await migrated(
      schemaOf(table("note", ["title TEXT"]), child),
      rows,
      schemaOf(table("note", [required]), child),
      {},
      "DELETE FROM note WHERE id = 2",
    );
    expect(raw(file, "SELECT * FROM child JOIN note ON note.id = note")).to.deep.equal([[1, 1, 1, "none"]]);
    expect(raw(file, "SELECT count(*) FROM child")).to.deep.equal([[1]]);
  });

  it("keeps a rebuilt table's views, triggers, indices, undeclared columns and full-text index working", async () => {
    const around = (name) => [
      view("titles", `SELECT ${name} AS t FROM note`),
      fts("search", [name], { content: "note" }),
    ];
    const file = await migrated(
      schemaOf(table("note", ["head TEXT"]), ...around("head")),
      `INSERT INTO note VALUES (4, 'apple'); ALTER TABLE note ADD mine TEXT DEFAULT 'm'; CREATE TABLE log (entry);
       CREATE UNIQUE INDEX own ON note (lower(head)) WHERE mine IS NOT NULL; CREATE VIEW on_top AS SELECT upper(t) FROM titles;
       CREATE TRIGGER after_note AFTER INSERT ON note BEGIN INSERT INTO log VALUES (new.head); END;
       CREATE TRIGGER after_log AFTER DELETE ON log BEGIN UPDATE note SET head = head; END;
       CREATE TRIGGER through_view INSTEAD OF INSERT ON titles BEGIN INSERT INTO note (head) VALUES (new.t); END`,
      schemaOf(table("note", [required]), ...around("title")),
      { renameColumns: { note: { head: "title" } } },
      "DELETE FROM log; INSERT INTO titles VALUES ('pear'); INSERT OR IGNORE INTO note (title) VALUES ('PEAR')",
    );
    expect(raw(file, "SELECT * FROM note")).to.deep.equal([
      [4, "apple", "m"],
      [5, "pear", "m"],
    ]);
    expect(
      raw(
        file,
        "SELECT * FROM on_top UNION ALL SELECT * FROM log UNION ALL SELECT rowid FROM search('apple OR pear')",
      ).flat(),
    ).to.deep.equal(["APPLE", "PEAR", "pear", 4, 5]);
  });

  it("does not hand out deleted ids again, even of an emptied table", async () => {
    for (const kept of [1, 0]) {
      const rows = `INSERT INTO note VALUES (1, 'a'), (9007199254740993, 'b'); DELETE FROM note WHERE id > ${kept}`;
      const file = await migrated(
        note("title TEXT"),
        rows,
        schemaOf(table("memo", [required])),
        { renameTables: { note: "memo" } },
        "INSERT INTO memo DEFAULT VALUES",
      );
      expect(raw(file, "SELECT max(id) || '' FROM memo")).to.deep.equal([["9007199254740994"]]);
    }
  });

  it("gives a new column its default in a rebuild", async () => {
    const after = note(
      required,
      column("stars INTEGER!", { defaultValue: "2 + 3" }),
      column("tag TEXT", { defaultValue: "'t'" }),
      "none TEXT",
    );
    expect(
      raw(await migrated(note("title TEXT"), "INSERT INTO note VALUES (1, 'a')", after), "SELECT * FROM note"),
    ).to.deep.equal([[1, "a", 5, "t", null]]);
  });

  it("swaps the names of two columns, and of two tables", async () => {
    const pair = (a, b) =>
      schemaOf(
        table("note", [a, b], { checks: ["a IS NOT b"], indices: [index("by_a", ["a"])] }),
        view("v", "SELECT a FROM note"),
      );
    const file = await migrated(
      pair("a TEXT", "b INTEGER"),
      "INSERT INTO note VALUES (1, 'x', 2)",
      pair("a INTEGER", "b TEXT"),
      { renameColumns: { note: { a: "b", b: "a" } } },
    );
    expect(raw(file, "SELECT note.a, b, v.a FROM note, v")).to.deep.equal([[2, "x", 2]]);

    const tables = schemaOf(
      table("x", []),
      table("y", []),
      table("child", ["x INTEGER"], { foreignKeys: [foreignKey("x", "x")] }),
    );
    const swapped = await migrated(tables, "INSERT INTO x VALUES (1); INSERT INTO y VALUES (2)", tables, {
      renameTables: { x: "y", y: "x" },
    });
    expect(raw(swapped, "SELECT x.id, y.id FROM x, y")).to.deep.equal([[2, 1]]);
  });

  it("passes the name of a deleted table or column on", async () => {
    const file = await migrated(
      schemaOf(table("a", ["v TEXT"]), table("b", ["v TEXT", "w TEXT"])),
      "INSERT INTO a VALUES (1, 'av'); INSERT INTO b VALUES (1, 'bv', 'bw')",
      schemaOf(table("a", ["v TEXT", "w TEXT"]), table("b", [])),
      {
        deleteTables: ["a"],
        renameTables: { b: "a" },
        deleteColumns: { b: ["v"] },
        renameColumns: { b: { w: "v" } },
        fill: { a: { w: "b.v || (SELECT v FROM a)" } },
      },
    );
    expect(raw(file, "SELECT v, w, (SELECT count(*) FROM b) FROM a")).to.deep.equal([["bw", "bvav", 0]]);
  });

  it("fills from the old row and the old tables, under their old names", async () => {
    const file = await migrated(
      schemaOf(table("memo", ["head TEXT!", "color TEXT", "at INTEGER!"]), table("draft", ["text TEXT"])),
      "INSERT INTO memo VALUES (1, 'Hi', 'red', 1700000000123); INSERT INTO draft VALUES (1, 'd')",
      note("title TEXT!", "slug TEXT!", column("at INTEGER!", { storedAs: "seconds" })),
      {
        renameTables: { memo: "note" },
        deleteTables: ["draft"],
        renameColumns: { memo: { head: "title" } },
        deleteColumns: { memo: ["color"] },
        fill: {
          note: {
            slug: "lower(head) || color || (SELECT text FROM draft WHERE id = memo.id) -- all old",
            at: "at / 1000",
          },
        },
      },
    );
    expect(raw(file, "SELECT title, slug, at FROM note")).to.deep.equal([["Hi", "hiredd", 1700000000]]);
  });

  it("changes keys, and keeps rowids", async () => {
    const byName = (more) => schemaOf(table("tag", ["name TEXT!"], { primaryKey: ["name"], ...more }));
    const rows = "INSERT INTO tag (rowid, name) VALUES (7, 'a')";
    expect(raw(await migrated(byName(), rows, byName({ strict: true })), "SELECT rowid FROM tag")).to.deep.equal([[7]]);
    expect(
      raw(await migrated(byName(), rows, schemaOf(table("tag", ["name TEXT!"]))), "SELECT id FROM tag"),
    ).to.deep.equal([[7]]);
    expect(raw(await migrated(byName(), rows, byName({ withoutRowId: true })), "SELECT * FROM tag")).to.deep.equal([
      ["a"],
    ]);
  });

  it("carries the text of a full-text table that holds its own", async () => {
    const file = await migrated(
      schemaOf(fts("search", ["head", "junk"])),
      "INSERT INTO search (rowid, head, junk) VALUES (5, 'running', 'x')",
      schemaOf(fts("find", ["title", "extra"], { tokenizer: "porter" })),
      {
        renameTables: { search: "find" },
        renameColumns: { search: { head: "title" } },
        deleteColumns: { search: ["junk"] },
        fill: { find: { extra: "junk || head" } },
      },
    );
    expect(raw(file, "SELECT rowid, * FROM find('run')")).to.deep.equal([[5, "running", "xrunning"]]);
  });

  it("indexes existing rows for a new full-text index, and follows a new unique index", async () => {
    const search = fts("search", ["title"], { content: "note" });
    const [v1, v2] = [note("title TEXT", "code TEXT"), schemaOf(table("note", ["title TEXT", "code TEXT"]), search)];
    const v3 = schemaOf({ ...v2.tables[0], indices: [unique("by_code", ["code"])] }, search);
    const file = await migrated(v1, "INSERT INTO note VALUES (1, 'apple', 'a'), (2, 'plum', 'b')", v2);
    await open(file, 3, v3, {
      autoMigrations: [auto(v2, v3, { from: 2, to: 3 })],
      afterwards: "REPLACE INTO note VALUES (3, 'pear', 'a')",
    });
    expect(raw(file, "SELECT rowid FROM search('apple OR plum OR pear')").flat()).to.deep.equal([2, 3]);
  });

  it("drops one column and adds a generated one under a full-text index", async () => {
    const indexed = (last) =>
      schemaOf(table("note", ["title TEXT", last]), fts("search", ["title"], { content: "note" }));
    const after = indexed(column("size INTEGER", { generated: "length(title)" }));
    const file = await migrated(indexed("junk TEXT"), "INSERT INTO note VALUES (1, 'apple', 'x')", after, {
      deleteColumns: { note: ["junk"] },
    });
    expect(raw(file, "SELECT size FROM note, search('apple')")).to.deep.equal([[5]]);
  });

  it("handles awkward names", async () => {
    const before = schemaOf(table('a"b', ["__proto__ TEXT", "名 前 TEXT", "rowid TEXT"]));
    const after = schemaOf(
      table("order", [column("constructor TEXT!", { defaultValue: "''" }), "名 前 TEXT", "rowid TEXT"]),
    );
    const hints = JSON.parse(
      '{ "renameTables": { "a\\"b": "order" }, "renameColumns": { "a\\"b": { "__proto__": "constructor" } } }',
    );
    const file = await migrated(before, `INSERT INTO "a""b" VALUES (3, 'p', 'n', 'r')`, after, hints);
    expect(raw(file, 'SELECT * FROM "order"')).to.deep.equal([[3, "p", "n", "r"]]);
  });

  it("takes over a table or column that the file already has", async () => {
    const rows =
      "INSERT INTO note VALUES (1); ALTER TABLE note ADD tag TEXT DEFAULT 'own'; CREATE TABLE log (id INTEGER PRIMARY KEY, x); INSERT INTO log VALUES (1, 'x')";
    const file = await migrated(note(), rows, schemaOf(table("note", ["tag TEXT"]), table("log", ["y TEXT"])));
    expect(raw(file, "SELECT tag, x, y FROM note, log")).to.deep.equal([["own", "x", null]]);
  });

  it("does not put a generated column in the place of an undeclared one", async () => {
    const after = note(column("tag TEXT", { generated: "id" }));
    expect(await failure(note(), "ALTER TABLE note ADD tag TEXT", after)).to.include("note.tag holds values");
  });

  it("downgrades, if that is declared", async () => {
    const file = await seeded(note("title TEXT", "body TEXT"), "INSERT INTO note VALUES (1, 'a', 'b')", 2);
    const step = auto(note("title TEXT", "body TEXT"), note("title TEXT"), {
      from: 2,
      to: 1,
      deleteColumns: { note: ["body"] },
    });
    await open(file, 1, note("title TEXT"), { autoMigrations: [step] });
    expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "a"]]);
  });

  it("names the table and columns when a new unique index meets duplicates", async () => {
    for (const title of ["title TEXT", required]) {
      const after = schemaOf(table("note", [title, "n INTEGER"], { indices: [unique("u", ["title", "n"])] }));
      const message = await failure(
        note("title TEXT", "n INTEGER"),
        "INSERT INTO note VALUES (1, 'secret', 1), (2, 'secret', 1)",
        after,
      );
      expect(message).to.include("note.title, note.n").and.not.include("secret");
    }
  });

  it("refuses to break an undeclared view or trigger", async () => {
    const hints = { deleteColumns: { note: ["color"] } };
    expect(await failure(note("color TEXT"), 'CREATE VIEW v AS SELECT "color" FROM note', note(), hints)).to.include(
      "view v uses color",
    );
    const trigger =
      "CREATE TABLE log (x); CREATE TRIGGER t AFTER UPDATE ON log BEGIN INSERT INTO note VALUES (NULL); END";
    expect(await failure(note(), trigger, note("title TEXT"))).to.include("trigger t would no longer work");
    expect(await failure(note(), trigger, schemaOf(), { deleteTables: ["note"] })).to.include("no such table");
    const unrelated =
      "CREATE TABLE other (color); CREATE VIEW v AS SELECT color FROM other; CREATE INDEX i ON note (color)";
    expect(sqlOf(await migrated(note("color TEXT"), unrelated, note(), hints), "v")).to.include("SELECT color");
  });

  it("refuses a file whose version is not the exported one", async () => {
    const file = await seeded(note(column("at INTEGER", { storedAs: "seconds" })), "");
    const after = note("at INTEGER", "title TEXT");
    const { message } = await assertRefused("MIGRATION_FAILED", file, 2, after, {
      autoMigrations: [auto(note("at INTEGER"), after)],
    });
    expect(message).to.include("not the exported version 1");
  });

  for (const [from, to, value, result] of [
    ["TEXT", "INTEGER", "'7'", 7],
    ["TEXT", "INTEGER", "'007'"],
    ["TEXT", "INTEGER", "'abc'"],
    ["TEXT", "REAL", "'2.5'", 2.5],
    ["TEXT", "REAL", "'9007199254740993'"],
    ["TEXT", "NUMERIC", "'2020-01-01'", "2020-01-01"],
    ["TEXT", "NUMERIC", "'1e3'"],
    ["INTEGER", "TEXT", "9007199254740993", "9007199254740993"],
    ["INTEGER", "REAL", "3", 3],
    ["INTEGER", "REAL", "9007199254740993"],
    ["REAL", "INTEGER", "2.5", 2.5],
    ["REAL", "INTEGER", "1e18"],
    ["BLOB", "TEXT", "x'ff'"],
  ]) {
    it(`${result === undefined ? "refuses to take" : "takes"} ${value} from ${from} to ${to}`, async () => {
      const change = [note(`v ${from}`), `INSERT INTO note (v) VALUES (${value}), (NULL)`, note(`v ${to}`)];
      if (result === undefined)
        expect(await failure(...change)).to.include(`note.v holds values that would not survive the change to ${to}`);
      else expect(raw(await migrated(...change), "SELECT v FROM note").flat()).to.deep.equal([result, null]);
    });
  }
});

forEachDriver("autoUpgrade", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  const ROW = "INSERT INTO note (id, title) VALUES (1, 'a')";
  const options = { autoUpgrade: true, destructive: {} };

  it("makes every change that loses nothing", async () => {
    const file = await seeded(
      schemaOf(
        table("note", ["title TEXT", column("twice INTEGER", { generated: "id * 2" })]),
        view("old", "SELECT 1"),
      ),
      ROW,
    );
    const after = schemaOf(
      table("note", ["title TEXT!", column("stars INTEGER!", { defaultValue: "3" })], {
        indices: [unique("u", ["title"])],
      }),
      table("tag", []),
      fts("search", ["title"], { content: "note" }),
    );
    await open(file, 5, after, options);
    expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "a", 3]]);
    expect(shapeOf(file)).to.deep.equal(shapeOf(await seeded(after, "")));
  });

  for (const [said, after] of [
    ["table note is no longer declared", schemaOf(table("memo", ["title TEXT"]))],
    ["column note.title is no longer declared", note("head TEXT")],
    ["column note.title is no longer declared as a stored column", note(column("title TEXT", { generated: "'x'" }))],
    ["from plain to json", note(column("title TEXT", { storedAs: "json" }))],
    ["from plain to encrypted", note(column("title BLOB", { storedAs: "encrypted" }))],
    ["NOT NULL constraint failed: note.stars", note("title TEXT", "stars INTEGER!")],
    ["would not survive", note("title INTEGER")],
  ]) {
    it(`refuses, and does not fall through: ${said}`, async () => {
      const { message } = await assertRefused(
        "MIGRATION_FAILED",
        await seeded(note("title TEXT"), ROW),
        2,
        after,
        options,
      );
      expect(message).to.include(said);
    });
  }

  it("goes on where the migrations end, and skips none", async () => {
    const file = await seeded(note("title TEXT"), ROW);
    const after = note("head TEXT", "body TEXT");
    const rename = "ALTER TABLE note RENAME title TO head";
    const { message } = await assertRefused("MIGRATION_FAILED", file, 3, after, {
      ...options,
      migrations: [manual(2, 3, rename)],
    });
    expect(message).to.include("would skip the hand-written migration from 2 to 3");
    await open(file, 3, after, { ...options, migrations: [manual(1, 2, rename)] });
    expect(raw(file, "SELECT head, body FROM note")).to.deep.equal([["a", null]]);
  });
});
