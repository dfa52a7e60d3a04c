import { expect } from "chai";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MigrationTestHelper, testAllMigrations } from "ts-room/testing";
import { printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { column, foreignKey, fts, schemaOf, table, unique } from "../schema/schemas.js";
import { databaseClass } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { temporaryFolder } from "../support/files.js";
import { auto, manual } from "./support.js";

function exportAll(...schemas) {
  const schemaLocation = temporaryFolder();
  mkdirSync(join(schemaLocation, "TestDatabase"));
  schemas.forEach((schema, at) =>
    writeFileSync(join(schemaLocation, "TestDatabase", `${at + 1}.json`), printSchemaFile(schema)),
  );
  return schemaLocation;
}

forEachDriver("ts-room/testing", (driver) => {
  const [v1, v2, v3] = [table("memo", ["head TEXT"]), table("note", ["head TEXT"]), table("note", ["title TEXT"])].map(
    (each) => schemaOf(each),
  );
  const rename = "ALTER TABLE note RENAME head TO title";
  let App, options;
  before(() => {
    App = databaseClass(v3, { version: 3, autoMigrations: [auto(v1, v2, { renameTables: { memo: "note" } })] });
    options = { driver, schemaLocation: exportAll(v1, v2, v3), migrations: [manual(2, 3, rename)] };
  });

  it("creates an old version, and migrates it step by step", async () => {
    const helper = new MigrationTestHelper(App, options);
    expect(helper.versions).to.deep.equal([1, 2, 3]);
    const first = await helper.createDatabase(1);
    await first.exec("INSERT INTO memo (head) VALUES ('a')");
    const second = await helper.migrate(first, 2);
    expect(await second.query("SELECT head FROM note")).to.deep.equal([{ head: "a" }]);
    const current = await helper.migrate(second);
    expect(current).to.be.instanceOf(App);
    expect(await current.query("SELECT title FROM note")).to.deep.equal([{ title: "a" }]);
    await helper.close();
    await rejection(current.query("SELECT 1"), "CLOSED");
  });

  it("says what is wrong with its arguments", async () => {
    const helper = new MigrationTestHelper(App, options);
    expect((await rejection(helper.createDatabase(7), "BAD_VALUE")).message).to.include("It has 1, 2, 3");
    await rejection(helper.migrate({}), "BAD_VALUE");
    expect(() => new MigrationTestHelper(App, { schemaLocation: temporaryFolder() })).to.throw("no exported schemas");
    expect(() => new MigrationTestHelper(App)).to.throw("schemaLocation");
  });

  it("takes every version to the current one", async () => {
    const seen = [];
    const check = async (db, from) =>
      void seen.push([from, (await db.query("SELECT title FROM note")).map(({ title }) => title)]);
    expect(await testAllMigrations(App, { ...options, check })).to.deep.equal([1, 2]);
    expect(seen).to.deep.equal([1, 2].map((from) => [from, ["text 1", "text 2", null]]));
    expect(await testAllMigrations(App, { ...options, from: 2 })).to.deep.equal([2]);
  });

  it("finds a migration that is missing, wrong, or loses rows", async () => {
    await rejection(testAllMigrations(App, { ...options, migrations: [] }), "MISSING_MIGRATION");
    await rejection(testAllMigrations(App, { ...options, migrations: [manual(2, 3, "")] }), "MIGRATION_FAILED");
    const lossy = { ...options, migrations: [manual(2, 3, `${rename}; DELETE FROM note WHERE title IS NULL`)] };
    expect((await rejection(testAllMigrations(App, lossy), "MIGRATION_FAILED")).message).to.include(
      "version 1 left 2 of 3 rows in note",
    );
    await testAllMigrations(App, { ...lossy, mayLoseRows: ["note"] });
  });

  it("generates rows that satisfy keys, cycles and checks, or asks for values", async () => {
    const shapes = (check) =>
      schemaOf(
        table(
          "a",
          [
            "b TEXT!",
            "kind TEXT!",
            "age INTEGER!",
            "code TEXT!",
            column("secret BLOB!", { storedAs: "json+encrypted" }),
          ],
          {
            foreignKeys: [foreignKey("b", "b", { parentColumns: ["code"] })],
            checks: ["kind IN ('x', 'y')", "age BETWEEN 18 AND 99", check],
          },
        ),
        table("b", ["code TEXT", "a INTEGER!", column("twice INTEGER", { generated: "a * 2" })], {
          foreignKeys: [foreignKey("a", "a")],
          indices: [unique("u", ["code"])],
        }),
        fts("words", ["body"]),
      );
    const tryWith = (schema, more) =>
      testAllMigrations(databaseClass(schema, { version: 2 }), {
        schemaLocation: exportAll(schema),
        driver,
        autoUpgrade: true,
        ...more,
      });
    expect(await tryWith(shapes("code LIKE '%@%'"))).to.deep.equal([1]);
    const hard = shapes("hex(code) = '5151'");
    expect((await rejection(tryWith(hard), "BAD_VALUE")).message)
      .to.include("table a")
      .and.include('"values"');
    expect(await tryWith(hard, { values: { a: { code: () => "QQ" } } })).to.deep.equal([1]);
  });
});
