import { expect } from "chai";
import { readFileSync } from "node:fs";
import { column, fts, index, schemaOf, table } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { asOtherTool, warningsOf, withBuilder } from "./builder-support.js";
import { withPlainConnection } from "./plain-connection.js";
import { auto, foreignFile, newFile, raw, sqlOf } from "./support.js";

const note = (...columns) => schemaOf(table("note", columns));
const v1 = note("title TEXT!", "body TEXT");
const TABLE = "CREATE TABLE note (id INTEGER PRIMARY KEY, title TEXT NOT NULL, body TEXT)";
const FILE = `${TABLE}; INSERT INTO note VALUES (1, 'Milk', 'fresh');`;
const ignore = (builder) => builder.ignoreUserVersion();
const userVersion = (file) => raw(file, "PRAGMA user_version")[0][0];

forEachDriver("a file that another tool goes on migrating", (driver, name) => {
  const { connect, open, assertRefused } = withBuilder(driver);

  async function changedAfterAdoption(script, schema = v1) {
    const file = foreignFile(FILE);
    await open(file, 1, schema);
    asOtherTool(file, script);
    return file;
  }

  it("opens, unchanged, whatever was added", async () => {
    const file = await changedAfterAdoption("ALTER TABLE note ADD stars INTEGER; CREATE TABLE other (a)");
    const before = readFileSync(file);
    await open(file, 1, v1);
    expect(readFileSync(file).equals(before)).to.equal(true);
  });

  for (const [script, missing] of [
    ["ALTER TABLE note RENAME COLUMN body TO text", "column note.body"],
    ["ALTER TABLE note DROP COLUMN body", "column note.body"],
    ["ALTER TABLE note RENAME TO memo", "table note"],
  ]) {
    it(`is refused after ${script}`, async () => {
      const configure = (builder) => builder.fallbackToDestructiveMigration();
      const { message } = await assertRefused("SCHEMA_MISMATCH", await changedAfterAdoption(script), 1, v1, configure);
      expect(message).to.include(`${missing}: missing`);
    });
  }

  it("opens at the same version for declarations that have caught up", async () => {
    const file = await changedAfterAdoption(
      "ALTER TABLE note RENAME COLUMN body TO text; ALTER TABLE note ADD stars INTEGER; CREATE TABLE tag (id INTEGER PRIMARY KEY)",
    );
    const caughtUp = schemaOf(table("note", ["title TEXT!", "text TEXT", "stars INTEGER"]), table("tag", []));
    await open(file, 1, caughtUp, (builder) => builder.readOnly());
    await open(file, 1, caughtUp);
    expect(JSON.parse(raw(file, "SELECT schema FROM ts_room_schema")[0][0])).to.deep.include(caughtUp);
  });

  it("still needs a version for a change that the file has not undergone", async () => {
    const file = await changedAfterAdoption("ALTER TABLE note ADD stars INTEGER");
    for (const schema of [
      note("title TEXT!", "stars INTEGER"),
      note("title TEXT!", column("body TEXT", { storedAs: "json" }), "stars INTEGER"),
      schemaOf(table("note", ["title TEXT!", "body TEXT", "stars INTEGER"], { indices: [index("i", ["stars"])] })),
    ]) {
      await assertRefused("SCHEMA_MISMATCH", file, 1, schema);
    }
  });

  it("opens while another process writes, and is recorded later", async () => {
    const file = await changedAfterAdoption("ALTER TABLE note ADD stars INTEGER; PRAGMA journal_mode = WAL");
    const caughtUp = note("title TEXT!", "body TEXT", "stars INTEGER");
    const isRecorded = () => raw(file, "SELECT schema FROM ts_room_schema")[0][0].includes("stars");
    const writer = await connect(file, 1, v1);
    await writer.withTransaction(async (tx) => {
      await tx.exec("UPDATE note SET stars = 1");
      await open(file, 1, caughtUp);
    });
    await writer.close();
    expect(isRecorded()).to.equal(false);
    await open(file, 1, caughtUp);
    expect(isRecorded()).to.equal(true);
  });

  it("keeps the other tool's column, index and trigger through a rebuild", async () => {
    const file = await changedAfterAdoption(`
      ALTER TABLE note ADD stars INTEGER DEFAULT 3; CREATE INDEX theirs ON note (stars);
      CREATE TRIGGER star AFTER UPDATE OF title ON note BEGIN UPDATE note SET stars = stars + 1; END`);
    const v2 = note("title TEXT", "body TEXT");
    await open(file, 2, v2, undefined, [auto(v1, v2)]);
    asOtherTool(file, "UPDATE note SET title = NULL");
    expect(raw(file, "SELECT body, stars FROM note")).to.deep.equal([["fresh", 4]]);
    expect(sqlOf(file, "theirs")).to.include("stars");
  });

  it("passes over the renames and deletions of a step that the other tool has made already", async () => {
    const file = await changedAfterAdoption(
      "ALTER TABLE note RENAME COLUMN title TO head; ALTER TABLE note DROP COLUMN body; ALTER TABLE note RENAME TO memo",
    );
    const v2 = schemaOf(table("memo", ["head TEXT!", "stars INTEGER"]));
    const hints = {
      renameTables: { note: "memo" },
      renameColumns: { note: { title: "head" } },
      deleteColumns: { note: ["body"] },
    };
    await open(file, 2, v2, undefined, [auto(v1, v2, hints)]);
    expect(raw(file, "SELECT * FROM memo")).to.deep.equal([[1, "Milk", null]]);
  });

  it("gets its full-text index back after the other tool has rebuilt the table", async () => {
    const indexed = schemaOf(v1.tables[0], fts("search", ["title"], { content: "note" }));
    const file = await changedAfterAdoption(
      `DROP TABLE note; ${TABLE}; INSERT INTO note VALUES (5, 'Tea', NULL)`,
      indexed,
    );
    await open(file, 1, indexed);
    asOtherTool(file, "INSERT INTO note VALUES (6, 'Tea', NULL)");
    expect(raw(file, "SELECT rowid FROM search('tea OR milk')").flat()).to.deep.equal([5, 6]);
  });

  it("leaves user_version to the other tool, through adoption, migration and copies", async () => {
    const file = foreignFile(`${FILE} PRAGMA user_version = 41`);
    const v2 = note("title TEXT!", "body TEXT", "stars INTEGER");
    await open(file, 1, v1, ignore);
    expect(userVersion(file)).to.equal(41);
    asOtherTool(file, "PRAGMA user_version = 42");
    // The file remembers the option.
    await open(file, 2, v2, (builder) => builder.autoUpgrade());
    expect(raw(file, "SELECT version, user_version FROM ts_room_schema, pragma_user_version")).to.deep.equal([[2, 42]]);
    if (name === "libsql") return;

    const [backup, copy] = [newFile(), newFile()];
    const db = await connect(file, 2, v2, ignore);
    await db.exec("PRAGMA user_version = 43");
    await db.exec("UPDATE note SET stars = 1");
    await db.backup(backup);
    await db.close();
    await open(copy, 2, v2, (builder) => ignore(builder).createFromFile(backup));
    expect(raw(copy, "SELECT stars, user_version FROM note, pragma_user_version")).to.deep.equal([[1, 43]]);
  });

  // On libSQL the version is always in the record.
  if (name !== "libsql") {
    it("names ignoreUserVersion() when the other tool has set the version, and then opens with it", async () => {
      const file = await changedAfterAdoption("PRAGMA user_version = 9");
      expect((await assertRefused("MISSING_MIGRATION", file, 1, v1)).message).to.include("ignoreUserVersion()");
      await open(file, 1, v1, ignore);
      await open(file, 1, v1);
      expect(userVersion(file)).to.equal(9);
    });
  }

  /** The file's statements are rewritten, since this SQLite could not have run them. */
  function fileThatNeeds(script, known, unknown) {
    const file = foreignFile(`${FILE} CREATE TABLE tag (id INTEGER PRIMARY KEY); ${script}`);
    withPlainConnection(file, (_rows, exec) =>
      exec(`PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, '${known}', '${unknown}')`),
    );
    return file;
  }

  for (const [script, known, unknown, line] of [
    [
      "CREATE INDEX i ON note (title COLLATE NOCASE)",
      "NOCASE",
      "unicase",
      "index i on note needs the collation unicase",
    ],
    ["CREATE INDEX i ON note (lower(title))", "lower", "fold", "index i on note needs the function fold"],
    [
      "CREATE VIRTUAL TABLE f USING fts5(a); CREATE TRIGGER t AFTER INSERT ON note BEGIN INSERT INTO f VALUES (1); END",
      "fts5",
      "fts9",
      "trigger t on note needs the module fts9",
    ],
  ]) {
    it(`warns at adoption that ${line}, and the rest works`, async () => {
      const file = fileThatNeeds(script, known, unknown);
      const schema = schemaOf(v1.tables[0], table("tag", []));
      const warnings = await warningsOf(() => open(file, 1, schema));
      expect(warnings.join()).to.include(line);

      const next = schemaOf(v1.tables[0], table("tag", ["name TEXT"]));
      const db = await connect(file, 2, next, (builder) => builder.autoUpgrade());
      try {
        await db.exec("INSERT INTO tag (name) VALUES ('works')");
        expect(await db.query("SELECT body FROM note WHERE id = 1")).to.deep.equal([{ body: "fresh" }]);
        await rejection(db.exec("INSERT INTO note (title) VALUES ('x')"), "SQL");
      } finally {
        await db.close();
      }
    });
  }
});
