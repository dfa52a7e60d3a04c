import Database from "better-sqlite3";
import { expect } from "chai";
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { format } from "prettier";
import { Room } from "ts-room";
import { pull } from "../../dist/transformer/pull/pull.js";
import { foreignFile, newFile, raw, seeded } from "../migration/support.js";
import { column, foreignKey, fts, index, schemaOf, table, view } from "../schema/schemas.js";
import { rejection } from "../support/errors.js";
import { copyOfData, describeWithData, temporaryFolder } from "../support/files.js";
import { compileProgram } from "../support/program.js";

const contentsOf = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString("hex")]);

/** Pulls, compiles, opens the file with the result, and reads every table. `more` is code to add to the module. */
async function pullAndRead(file, more = "") {
  const { source, notes } = await pull({ file, className: "Pulled" });
  expect(source).to.equal(await format(source, { parser: "typescript", printWidth: 100 }));
  const { Pulled } = await compileProgram(
    source.replace(/\}\n$/, more ? `abstract readonly more: More }\n${more}` : "}"),
  );
  await (await Room.inMemoryDatabaseBuilder(Pulled).build()).close();
  const db = await Room.databaseBuilder(Pulled, file).build();
  try {
    const rows = {};
    for (const [, member] of source.matchAll(/readonly (\S+): Table/g)) rows[member] = await db[member].all();
    return { source, notes, rows, more: more && (await db.more.all()) };
  } finally {
    await db.close();
  }
}

const daoFor = (type, name) =>
  `/** @Dao */\nexport interface More {\n/** @Query("SELECT * FROM ${name}") */\nall(): Promise<${type}[]> }`;
const total = (rows) => Object.values(rows).flat().length;

describeWithData("pull on real databases", () => {
  it("reads every row of Chinook", async () => {
    const { rows, notes } = await pullAndRead(copyOfData("chinook/chinook.sqlite"));
    expect([Object.keys(rows).length, total(rows), notes]).to.deep.equal([11, 15607, []]);
    expect(rows.invoice[0]).to.deep.include({
      invoiceId: 1,
      invoiceDate: new Date("2021-01-01T00:00:00Z"),
      total: 1.98,
    });
    expect(rows.invoiceLine[0].quantity).to.equal(1);
  });

  it("reads every row of Sakila, and keeps its triggers", async () => {
    const file = copyOfData("sakila/sakila.sqlite");
    const { source, rows, notes, more } = await pullAndRead(file, daoFor("SalesByStore", "sales_by_store"));
    expect([Object.keys(rows).length, total(rows), more.length]).to.deep.equal([16, 46273, 2]);
    expect(source.match(/@DatabaseView/g)).to.have.length(5);
    expect(rows.staff[0].active).to.equal(true);
    expect(notes).to.have.length(1);
    expect(notes[0]).to.include("film_trigger_ai");
    expect(rows.customer[0].createDate).to.be.a("date");
    expect(raw(file, "SELECT count(*) FROM sqlite_master WHERE type = 'trigger'")).to.deep.equal([[30]]);
  });
});

describe("pull", () => {
  it("chooses types by the stored values", async () => {
    const { source, rows, notes } = await pullAndRead(
      foreignFile(`CREATE TABLE t (id INTEGER PRIMARY KEY, done BOOLEAN, is_new INT, amount INT, big INT, day DATE, stamp TEXT, almost TEXT,
          sent_at INT, seen_at INT, size INT, mixed NOT NULL, untyped, wrong INT, picture BLOB, unused DATETIME);
        INSERT INTO t VALUES (0, 1, 0, 1, 9007199254740993, '2020-02-29', '2020-01-01 10:00:00.250', '2021-02-30',
          1700000000, 1700000000000, 1700000000, 'a', 'text', 'n/a', x'01', NULL);
        INSERT INTO t (mixed) VALUES (2); PRAGMA user_version = 7`),
    );
    expect(rows.t[0]).to.deep.equal({
      id: 0,
      done: true,
      isNew: false,
      amount: 1,
      big: 9007199254740993n,
      day: new Date("2020-02-29T00:00:00Z"),
      stamp: new Date("2020-01-01T10:00:00.250Z"),
      almost: "2021-02-30",
      sentAt: new Date(1700000000000),
      seenAt: new Date(1700000000000),
      size: 1700000000,
      mixed: "a",
      untyped: "text",
      wrong: "n/a",
      picture: new Uint8Array([1]),
      unused: null,
    });
    expect(source)
      .to.include("mixed: NonNullable<SqlValue>;")
      .and.include("unused: Date | null;")
      .and.include("version: 7");
    expect(source).to.include("Table<T, never>").and.not.include("autoGenerate");
    expect(notes.map((note) => note.split(" ")[0])).to.deep.equal(["t.mixed", "t.wrong"]);
  });

  it("copes with awkward names", async () => {
    const names = [
      "Date",
      "table",
      "Row",
      "query",
      "close",
      "then",
      "constructor",
      "__proto__",
      "order",
      "a b",
      "a_b",
      "a*/b",
      "2024",
      "名前",
      "?",
      "Pulled",
    ];
    const columns = `"__proto__" TEXT DEFAULT '*/ @Entity', "a""b" INT CHECK ("a""b" /* */ <> 0), "class" TEXT, "1st", "a b", a_b, "x\ny", toString`;
    const { rows, more } = await pullAndRead(
      foreignFile(`${names.map((name) => `CREATE TABLE "${name}" (${columns}); INSERT INTO "${name}" ("a""b") VALUES (5)`).join(";")};
        CREATE VIEW "v*/" ("one two", n) AS SELECT "__proto__" /* */, count(*) FROM "order";
        CREATE VIEW plain AS SELECT "a""b", "a""b" + 1, '
  @x' AS at FROM "order"`),
      daoFor("Plain", "plain"),
    );
    expect(Object.keys(rows))
      .to.have.length(names.length)
      .and.include.members(["queryTable", "thenTable", "aB", "aB2", "名前"]);
    for (const [row] of Object.values(rows)) expect(row).to.include({ proto: "*/ @Entity", aB: 5 });
    expect(Object.values(more[0])).to.deep.equal([5, 6, "\n  @x"]);
  });

  it("declares what it can of keys, indices and full-text tables, and names the rest", async () => {
    const { source, rows, notes } = await pullAndRead(
      foreignFile(`CREATE TABLE parent (a TEXT, b INT, code TEXT UNIQUE ON CONFLICT REPLACE COLLATE NOCASE DEFAULT none, twice AS (b * 2), PRIMARY KEY (a, b)) WITHOUT ROWID;
        CREATE TABLE child (id INTEGER PRIMARY KEY, a TEXT DEFAULT "x", b INT DEFAULT '', lost INT REFERENCES nowhere, loose TEXT REFERENCES parent (a),
          FOREIGN KEY (a, b) REFERENCES parent ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED);
        CREATE TABLE loose (v ANY, n INT) STRICT;
        CREATE INDEX partial ON child (a DESC) WHERE b > 0; CREATE INDEX computed ON child (lower(a));
        CREATE VIRTUAL TABLE words USING fts5(body, tag UNINDEXED, tokenize = 'porter', prefix = '2 3');
        CREATE VIRTUAL TABLE search USING fts5(a, content = child, content_rowid = id);
        CREATE VIRTUAL TABLE old USING fts4(body);
        CREATE VIEW broken AS SELECT * FROM nowhere; CREATE VIEW on_broken AS SELECT * FROM broken;
        INSERT INTO parent (a, b) VALUES ('x', 2); INSERT INTO child (b) VALUES (2); INSERT INTO words VALUES ('running', 't')`),
    );
    expect(rows).to.deep.equal({
      parent: [{ a: "x", b: 2, code: "none", twice: 4 }],
      child: [{ id: 1, a: "x", b: 2, lost: null, loose: null }],
      loose: [],
      words: [{ body: "running", tag: "t" }],
      search: [{ a: "x" }],
    });
    for (const text of [
      'orders: ["DESC"], where: "b > 0"',
      "deferred: true",
      "withoutRowId: true",
      "primaryKeys: []",
      "prefix: [2, 3]",
    ]) {
      expect(source).to.include(text);
    }
    const said = [
      "ON CONFLICT",
      "index computed",
      "type ANY",
      "virtual table old",
      "no table nowhere",
      "a key of parent",
      "view broken",
      "view on_broken",
      "default of child.b",
    ];
    expect(said.filter((text) => !notes.join().includes(text))).to.deep.equal([]);
    expect(notes).to.have.length(said.length);
  });

  it("leaves out what needs a function of another tool's, and widens a view that mixes values", async () => {
    const file = newFile();
    const other = new Database(file).function("own", { deterministic: true }, (text) => text);
    other.exec(`CREATE TABLE t (day DATETIME CHECK (own(day) <> ''), copy AS (own(day)));
      INSERT INTO t VALUES ('2020-01-01 00:00:00');
      CREATE VIEW days AS SELECT day FROM t UNION ALL SELECT 'never'`);
    other.close();
    const { rows, notes, more } = await pullAndRead(file, daoFor("Days", "days"));
    expect(rows.t).to.deep.equal([{ day: new Date("2020-01-01T00:00:00Z") }]);
    expect(more.map(({ day }) => day)).to.deep.equal(["2020-01-01 00:00:00", "never"]);
    expect(notes.join()).to.include("A check of t").and.include("generated column t.copy");
  });

  it("declares a file that ts-room made as it was declared", async () => {
    const forms = [
      column("at INTEGER", { storedAs: "seconds" }),
      column("tags TEXT!", { storedAs: "json" }),
      column("pin BLOB", { storedAs: "encrypted" }),
    ];
    const note = table("note", ["title TEXT", "day TEXT", "up INTEGER", ...forms], {
      foreignKeys: [foreignKey("up", "note")],
      indices: [index("by_up", ["up"])],
    });
    const schema = schemaOf(note, fts("search", ["title"], { content: "note" }), view("v", "SELECT at FROM note"));
    const { rows } = await pullAndRead(
      await seeded(schema, "INSERT INTO note (day, at, tags) VALUES ('2020-01-01', 5, '[1]')", 3),
    );
    expect(rows.note[0]).to.deep.include({ day: "2020-01-01", at: new Date(5000), tags: [1] });
  });

  it("declares stand-ins for the enums and converters of a file that ts-room made", async () => {
    const stored = (text, storedAs) => column(text, { storedAs });
    const shop = table("item", [
      stored("color TEXT!", "name"),
      stored("mood TEXT", "name"),
      stored("price INTEGER!", "converter:money"),
      stored("cost REAL", "converter:money"),
      stored("weight INTEGER!", "converter:grams"),
      stored("home TEXT", "converter:url"),
      stored("icon BLOB", "converter:image"),
      stored("pin BLOB", "converter:code+encrypted"),
      stored("rank BLOB", "name+encrypted"),
      stored("tags TEXT", "json"),
      "done INTEGER!",
    ]);
    const page = table("page", [stored("id TEXT!", "converter:url")], { primaryKey: ["id"] });
    const search = fts("search", [], { content: "item" });
    search.columns.push({ name: "color", indexed: true, storedAs: "name" });
    const schema = schemaOf(shop, page, search, view("v", "SELECT color, price, weight, home, tags FROM item"));
    const insert = `INSERT INTO item (color, price, weight, tags, done) VALUES ('Red', 5, 7, '[]', 0), ('Dark blue', 6, 8, NULL, 1);
      INSERT INTO page VALUES ('/')`;
    const finds = `export const find = (db: Pulled) => [db.item.find(1), db.page.find({ stored: "/" })];`;
    const { rows, more, notes, source } = await pullAndRead(
      await seeded(schema, insert),
      `${daoFor("V", "v")}\n${finds}`,
    );
    expect(rows.item[0]).to.deep.include({ color: "Red", price: { stored: 5 }, weight: { stored: 7 }, done: false });
    expect(rows.page).to.deep.equal([{ id: { stored: "/" } }]);
    expect(more[0]).to.deep.equal({ color: "Red", price: { stored: 5 }, weight: { stored: 7 }, home: null, tags: [] });
    expect(source).to.include('"Dark blue" = "Dark blue",');
    expect(notes.join("\n")).to.include("The converter money, of item.price, item.cost");
  });

  it("sees what is only in the write-ahead log, and touches neither file nor folder", async () => {
    const writer = new Database(newFile());
    writer.exec("PRAGMA journal_mode = WAL; CREATE TABLE recent (n INT)");
    const crashed = join(temporaryFolder(), "crashed.sqlite");
    for (const part of ["", "-wal"]) copyFileSync(writer.name + part, crashed + part);
    writer.close();
    for (const file of [crashed, writer.name, foreignFile("CREATE TABLE recent (n INT)")]) {
      const before = contentsOf(dirname(file));
      chmodSync(dirname(file), 0o555);
      const { source } = await pull({ file, className: "Pulled" }).finally(() => chmodSync(dirname(file), 0o755));
      expect(source).to.include("interface Recent");
      expect(contentsOf(dirname(file))).to.deep.equal(before);
    }
  });

  it("refuses what is no database, has no tables, or a bad class name", async () => {
    const file = newFile();
    await rejection(pull({ file, className: "A" }), "IO");
    expect(readdirSync(dirname(file))).to.deep.equal([]);
    writeFileSync(file, "id,name\n".repeat(100));
    await rejection(pull({ file, className: "A" }), "CORRUPT");
    await rejection(pull({ file: foreignFile("VACUUM"), className: "A" }), "BAD_VALUE");
    for (const className of ["my db", "class", "Table", ""]) {
      await rejection(pull({ file: foreignFile("CREATE TABLE t (a)"), className }), "BAD_VALUE");
    }
  });
});
