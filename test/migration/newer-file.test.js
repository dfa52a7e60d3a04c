import { expect } from "chai";
import { readFileSync } from "node:fs";
import { schemaOf, table } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { asOtherTool, withBuilder } from "./builder-support.js";
import { foreignFile, manual, onDriver, raw } from "./support.js";

const v1 = schemaOf(table("note", ["title TEXT!"]));
const v2 = schemaOf(table("note", ["title TEXT!", "body TEXT"]), table("tag", ["name TEXT"]));
const renamed = schemaOf(table("note", ["head TEXT!"]));
const ROW = "INSERT INTO note (title, body) VALUES ('new', 'kept')";
const allow = (builder) => builder.allowNewerFile();

forEachDriver("allowNewerFile()", (driver, name) => {
  const { seeded } = onDriver(driver);
  const { connect, open, assertRefused } = withBuilder(driver);

  it("uses a compatible file as it is, and the newer code opens it again", async () => {
    const file = await seeded(v2, ROW, 2);
    const record = raw(file, "SELECT * FROM ts_room_schema");
    const old = await connect(file, 1, v1, (builder) => allow(builder).fallbackToDestructiveMigration());
    await old.exec("INSERT INTO note (title) VALUES ('old')");
    await old.close();
    expect(raw(file, "SELECT * FROM ts_room_schema")).to.deep.equal(record);
    expect(raw(file, "PRAGMA user_version")).to.deep.equal([[2]]);
    await open(file, 2, v2);
    expect(raw(file, "SELECT title, body FROM note").flat()).to.deep.equal(["new", "kept", "old", null]);
  });

  it("is named by the error without it", async () => {
    const { message } = await assertRefused("MISSING_MIGRATION", await seeded(v2, ROW, 2), 1, v1);
    expect(message).to.include("allowNewerFile()");
  });

  it("says why a file is not compatible, and only then lets the fallback run", async () => {
    const file = await seeded(renamed, "INSERT INTO note (head) VALUES ('x')", 2);
    const { message } = await assertRefused("MISSING_MIGRATION", file, 1, v1, allow);
    expect(message).to.include("column note.title is gone");
    await open(file, 1, v1, (builder) => allow(builder).fallbackToDestructiveMigration());
    expect(raw(file, "SELECT title FROM note")).to.deep.equal([]);
  });

  it("comes after a declared downgrade, unless the database is read-only", async () => {
    const file = await seeded(v2, ROW, 2);
    const configure = (builder) => allow(builder).addMigrations(manual(2, 1, "DROP TABLE tag"));
    const before = readFileSync(file);
    await open(file, 1, v1, (builder) => configure(builder).readOnly());
    expect(readFileSync(file).equals(before)).to.equal(true);
    await open(file, 1, v1, configure);
    expect(raw(file, "PRAGMA user_version")).to.deep.equal([[1]]);
  });

  it("looks at the real tables too", async () => {
    const file = await seeded(v2, ROW, 2);
    asOtherTool(file, "ALTER TABLE note RENAME COLUMN title TO head");
    await assertRefused("SCHEMA_MISMATCH", file, 1, v1, allow);
  });

  it("does not adopt another tool's newer file", async () => {
    const file = foreignFile(
      "CREATE TABLE note (id INTEGER PRIMARY KEY, title TEXT NOT NULL); PRAGMA user_version = 7",
    );
    await open(file, 1, v1, allow);
    expect(raw(file, "SELECT name, user_version FROM sqlite_master, pragma_user_version")).to.deep.equal([["note", 7]]);
  });

  // libSQL has no guard.
  if (name === "libsql") return;
  it("still stops when a later migration makes the file incompatible", async () => {
    const file = await seeded(v2, ROW, 2);
    const old = await connect(file, 1, v1, allow);
    try {
      const required = schemaOf(table("note", ["title TEXT"]));
      await open(file, 3, required, (builder) => builder.fallbackToDestructiveMigration());
      await rejection(old.exec("INSERT INTO note (title) VALUES ('old')"), "SCHEMA_MISMATCH");
    } finally {
      await old.close();
    }
  });
});
