import { expect } from "chai";
import { readFileSync } from "node:fs";
import { column, foreignKey, fts, index, schemaOf, table, unique, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { auto, foreignFile, manual, onDriver, raw, sqlOf } from "./support.js";

const note = table("note", ["title TEXT!", "price NUMERIC"]);
const NOTE = "CREATE TABLE note (id INTEGER PRIMARY KEY, Title VARCHAR(20) NOT NULL, price DECIMAL(4,2))";
const ROW = "INSERT INTO note (id, title) VALUES (1, 'apple')";

forEachDriver("another tool's file", (driver) => {
  const { open, assertRefused } = onDriver(driver);

  it("is adopted with all that it has besides, and gains what can be made", async () => {
    const file = foreignFile(`${NOTE}; ${ROW};
      ALTER TABLE note ADD extra TEXT NOT NULL DEFAULT 'x'; CREATE TABLE other (x); CREATE INDEX theirs ON note (price);
      CREATE TRIGGER log AFTER INSERT ON note BEGIN INSERT INTO other VALUES (1); END;
      CREATE VIEW kept AS SELECT upper(title) AS title, 1 AS more FROM note`);
    const schema = schemaOf(
      { ...note, indices: [index("by_price", ["price"]), unique("by_title", ["title"])] },
      view("kept", "SELECT title FROM note"),
      view("made", "SELECT id FROM note"),
      fts("search", ["title"], { content: "note" }),
    );
    await open(file, 4, schema, { callback: { onCreate: () => expect.fail("it is not new") } });
    await open(file, 4, schema);
    expect(raw(file, "SELECT name FROM sqlite_master WHERE type = 'index' ORDER BY name").flat()).to.deep.equal([
      "by_title",
      "theirs",
    ]);
    expect(raw(file, "SELECT * FROM kept, made, search('apple'), pragma_user_version")).to.deep.equal([
      ["APPLE", 1, 1, "apple", 4],
    ]);
    expect(sqlOf(file, "log")).to.include("INSERT INTO other");
  });

  for (const [title, ddl, said, schema = schemaOf(note)] of [
    ["a table is missing", "CREATE TABLE other (x)", "table note: missing"],
    ["a column is missing", NOTE.replace(", price DECIMAL(4,2)", ""), "column note.price: missing"],
    ["an affinity differs", NOTE.replace("DECIMAL(4,2)", "DOUBLE"), "note.price: expected NUMERIC, found REAL"],
    ["a required column may be NULL", NOTE.replace(" NOT NULL", ""), "expected TEXT NOT NULL, found TEXT"],
    ["an optional column is required", NOTE.replace("(4,2)", " NOT NULL"), "found NUMERIC NOT NULL"],
    ["a column is generated", NOTE.replace("(4,2)", " AS (1)"), "found NUMERIC generated"],
    ["an extra column is required", NOTE.replace("(4,2)", ", x NOT NULL"), "note.x: not declared"],
    ["the key differs", NOTE.replace("PRIMARY KEY", "NOT NULL"), "key of note: expected (id), found ()"],
    ["a generated key is not the rowid", NOTE.replace("INTEGER", "INT"), "must be the rowid"],
    ["a generated key descends", NOTE.replace("KEY", "KEY DESC"), "must be the rowid"],
    [
      "a declared cascade is not there",
      NOTE.replace("(4,2)", " REFERENCES note"),
      "ON DELETE CASCADE",
      schemaOf({ ...note, foreignKeys: [foreignKey("price", "note", { onDelete: "CASCADE" })] }),
    ],
    [
      "rows break a unique index",
      `${NOTE}; ${ROW}, (2, 'apple')`,
      "note.Title",
      schemaOf({ ...note, indices: [unique("u", ["title"])] }),
    ],
    [
      "a view lacks a column",
      `${NOTE}; CREATE VIEW v AS SELECT id FROM note`,
      "v.title: missing",
      schemaOf(note, view("v", "SELECT title FROM note")),
    ],
    [
      "a full-text table is FTS4",
      `${NOTE}; CREATE VIRTUAL TABLE f USING fts4(title)`,
      "not an FTS5 table",
      schemaOf(note, fts("f", ["title"], { content: "note" })),
    ],
  ]) {
    it(`is refused if ${title}`, async () => {
      const { message } = await assertRefused("SCHEMA_MISMATCH", foreignFile(ddl), 1, schema, {
        destructive: {},
        autoUpgrade: true,
      });
      expect(message).to.include(said);
    });
  }

  for (const [title, inFile, declared] of [
    ["has actions that are not declared", " REFERENCES note ON UPDATE CASCADE ON DELETE SET NULL", {}],
    ["says NO ACTION for RESTRICT", " REFERENCES note", { onDelete: "RESTRICT" }],
    ["lacks a foreign key that has no action", "", {}],
  ]) {
    it(`is adopted, and later migrated, if it ${title}`, async () => {
      const file = foreignFile(`${NOTE.replace("(4,2)", inFile)}; ${ROW}`);
      const foreignKeys = [foreignKey("price", "note", declared)];
      await open(file, 1, schemaOf({ ...note, foreignKeys }));
      const next = schemaOf(table("note", ["title TEXT", "price NUMERIC"], { foreignKeys }));
      await open(file, 2, next, { autoUpgrade: true });
      await open(file, 3, next, { migrations: [manual(2, 3, "UPDATE note SET price = 1")] });
      expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "apple", 1]]);
      expect(sqlOf(file, "note").includes("REFERENCES")).to.equal(inFile !== "");
    });
  }

  it("keeps its orphans and its unusable foreign keys through migrations, which may add none", async () => {
    const file = foreignFile(`${NOTE}; ${ROW};
      CREATE TABLE tag (id INTEGER PRIMARY KEY, note INTEGER REFERENCES note); INSERT INTO tag VALUES (1, 1), (2, 99);
      CREATE TABLE odd (title REFERENCES note (title))`);
    const shape = (parent, child) =>
      schemaOf(
        { ...note, name: parent },
        table(child, ["note INTEGER"], { foreignKeys: [foreignKey("note", parent)] }),
      );
    const [v1, v2] = [shape("note", "tag"), shape("memo", "label")];
    await open(file, 1, v1);
    await open(file, 2, v2, { autoMigrations: [auto(v1, v2, { renameTables: { note: "memo", tag: "label" } })] });
    expect(raw(file, "SELECT * FROM label").flat()).to.deep.equal([1, 1, 2, 99]);
    for (const [script, said] of [
      ["DELETE FROM memo", "label has 2 row(s) with no parent in memo"],
      ["CREATE TABLE more (note REFERENCES memo); INSERT INTO more VALUES (99)", "more has 1 row(s)"],
      ["CREATE TABLE more (title REFERENCES memo (title))", "foreign key mismatch"],
    ]) {
      const { message } = await assertRefused("MIGRATION_FAILED", file, 3, v2, { migrations: [manual(2, 3, script)] });
      expect(message).to.include(said);
    }
  });

  it("is read as it is when opened read-only", async () => {
    const file = foreignFile(`${NOTE}; ${ROW}`);
    const before = readFileSync(file);
    await open(file, 1, schemaOf({ ...note, indices: [index("i", ["title"])] }), { readOnly: true });
    expect(readFileSync(file).equals(before)).to.equal(true);
    await assertRefused("SCHEMA_MISMATCH", file, 1, schemaOf(note, view("v", "SELECT 1")), { readOnly: true });
  });

  it("keeps its own full-text triggers, and is not indexed twice", async () => {
    const file = foreignFile(`${NOTE}; CREATE VIRTUAL TABLE search USING fts5(title, content=note, content_rowid=id);
      CREATE TRIGGER ai AFTER INSERT ON note BEGIN INSERT INTO search (rowid, title) VALUES (new.id, new.title); END;
      CREATE TRIGGER ad AFTER DELETE ON note BEGIN INSERT INTO search (search, rowid, title) VALUES ('delete', old.id, old.title); END`);
    await open(file, 1, schemaOf(note, fts("search", ["title"], { content: "note" })), {
      afterwards: `${ROW}, (2, 'pear'); DELETE FROM note WHERE id = 1; INSERT INTO search (search, rank) VALUES ('integrity-check', 1)`,
    });
    expect(raw(file, "SELECT name FROM sqlite_master WHERE type = 'trigger'").flat()).to.deep.equal(["ai", "ad"]);
  });

  it("has a full-text index follow its undeclared unique constraints", async () => {
    const file = foreignFile(`${NOTE.replace("(4,2)", " UNIQUE")}; INSERT INTO note VALUES (1, 'apple', 5)`);
    await open(file, 1, schemaOf(note, fts("search", ["title"], { content: "note" })), {
      afterwards: "REPLACE INTO note VALUES (2, 'pear', 5)",
    });
    expect(raw(file, "SELECT rowid FROM search('apple OR pear')")).to.deep.equal([[2]]);
  });

  describe("of another version, as from Android Room", () => {
    const roomFile = () =>
      foreignFile(`CREATE TABLE android_metadata (locale TEXT); CREATE TABLE room_master_table (id INTEGER PRIMARY KEY, identity_hash TEXT);
        CREATE TABLE \`note\` (\`id\` INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, \`title\` TEXT NOT NULL); ${ROW}; PRAGMA user_version = 3`);
    const v3 = schemaOf(table("note", ["title TEXT!"]));

    it("is adopted at its own version, and migrated from an older one", async () => {
      const ways = [
        { migrations: [manual(3, 4, "ALTER TABLE note ADD price NUMERIC")] },
        { autoUpgrade: true },
        { autoMigrations: [auto(v3, schemaOf(note), { from: 3, to: 4 })] },
      ];
      await open(roomFile(), 3, v3);
      for (const way of ways) {
        const file = roomFile();
        await open(file, 4, schemaOf(note), way);
        expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "apple", null]]);
      }
    });

    it("is never destroyed", async () => {
      const { message } = await assertRefused("MISSING_MIGRATION", roomFile(), 4, schemaOf(note), { destructive: {} });
      expect(message).to.include("never runs on another tool's file");
    });
  });

  it("can be made to fit by a migration from version 0", async () => {
    const file = foreignFile(`${NOTE.replace(", price DECIMAL(4,2)", "")}; ${ROW}`);
    await open(file, 1, schemaOf(note), { migrations: [manual(0, 1, "ALTER TABLE note ADD price NUMERIC")] });
    expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "apple", null]]);
  });

  it("keeps its own details through later migrations", async () => {
    const file = foreignFile(`CREATE TABLE note (
        id INTEGER PRIMARY KEY, title VARCHAR(20) NOT NULL DEFAULT 'new' COLLATE NOCASE UNIQUE ON CONFLICT IGNORE,
        price DECIMAL(4,2) CHECK (note.price > 0), up INT REFERENCES note ON UPDATE CASCADE, mine TEXT DEFAULT 'm', twice AS (price * 2) STORED
      ); INSERT INTO note VALUES (1, 'apple', 2, 1, 'own')`);
    const shape = (up, price) =>
      schemaOf(
        table("note", ["title TEXT!", price, `${up} INTEGER`], {
          foreignKeys: [foreignKey(up, "note")],
          checks: ["id < 99"],
        }),
      );
    const [v1, v2] = [shape("up", "price NUMERIC"), shape("parent", column("price NUMERIC!", { defaultValue: "1" }))];
    await open(file, 1, v1);
    await open(file, 2, v2, { autoMigrations: [auto(v1, v2, { renameColumns: { note: { up: "parent" } } })] });
    await open(file, 3, v2, { migrations: [manual(2, 3, "UPDATE note SET price = 3")] });
    expect(raw(file, "SELECT * FROM note")).to.deep.equal([[1, "apple", 3, 1, "own", 6]]);
    for (const kept of [
      "VARCHAR(20) NOT NULL DEFAULT 'new' COLLATE NOCASE UNIQUE ON CONFLICT IGNORE",
      "CHECK (price > 0)",
      "ON UPDATE CASCADE",
      "STORED",
    ]) {
      expect(sqlOf(file, "note")).to.include(kept);
    }
  });

  it("loses a UNIQUE constraint once the index that it stood for is no longer declared", async () => {
    const file = foreignFile(
      `${NOTE.replace("NOT NULL", "NOT NULL UNIQUE")}; CREATE UNIQUE INDEX theirs ON note (price); ${ROW}`,
    );
    await open(file, 1, schemaOf({ ...note, indices: [unique("a", ["title"]), unique("b", ["price"])] }));
    await open(file, 2, schemaOf(note), {
      autoUpgrade: true,
      afterwards: "INSERT INTO note VALUES (2, 'apple', 1), (3, 'apple', 1)",
    });
    expect(raw(file, "SELECT count(*) FROM note")).to.deep.equal([[3]]);
  });
});
