import { expect } from "chai";
import { column, index, schemaOf, table, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { asOtherTool, withBuilder } from "./builder-support.js";
import { auto, onDriver, raw } from "./support.js";

const note = (...columns) => schemaOf(table("note", ["title TEXT!", ...columns]));
const ROWS = "INSERT INTO note (title) VALUES ('A'), ('B')";
const develop = (builder) => builder.allowUnversionedChanges();

forEachDriver("allowUnversionedChanges()", (driver) => {
  const { seeded } = onDriver(driver);
  const { open, assertRefused } = withBuilder(driver);

  /** A file of version 1, which was `note()` and has since become `schema`. */
  async function developed(schema, script = "") {
    const file = await seeded(note(), ROWS);
    await open(file, 1, schema, develop);
    asOtherTool(file, script);
    return file;
  }

  it("applies what loses nothing, at the same version and without onUpgrade", async () => {
    const file = await seeded(note(), ROWS);
    const next = schemaOf(
      table("note", ["title TEXT", "body TEXT"], { indices: [index("by_body", ["body"])] }),
      table("tag", ["name TEXT"]),
      view("titles", "SELECT title FROM note"),
    );
    await open(file, 1, next, (builder) => develop(builder).addCallback({ onUpgrade: () => expect.fail() }));
    await open(file, 1, next);
    expect(raw(file, "SELECT title, user_version FROM titles, pragma_user_version").flat()).to.deep.equal([
      "A",
      1,
      "B",
      1,
    ]);
  });

  it("is named by the error without it", async () => {
    const { message } = await assertRefused("SCHEMA_MISMATCH", await seeded(note(), ROWS), 1, note("body TEXT"));
    expect(message).to.include("allowUnversionedChanges()").and.include("ts-room bump");
  });

  for (const [change, schema] of Object.entries({
    "a vanished column": schemaOf(table("note", ["head TEXT"])),
    "another stored form": schemaOf(table("note", [column("title TEXT!", { storedAs: "json" })])),
    "a required column without values": note("body TEXT!"),
  })) {
    it(`refuses ${change}, and destroys nothing`, async () => {
      const configure = (builder) => develop(builder).fallbackToDestructiveMigration();
      await assertRefused("MIGRATION_FAILED", await seeded(note(), ROWS), 1, schema, configure);
    });
  }

  it("changes nothing read-only", async () => {
    await assertRefused("READ_ONLY", await seeded(note(), ROWS), 1, note("body TEXT"), (builder) =>
      develop(builder).readOnly(),
    );
  });

  it("leaves a file that the next version's step migrates, keeping the values that it has", async () => {
    const file = await developed(note("slug TEXT"), "UPDATE note SET slug = 'mine' WHERE id = 1");
    const v2 = schemaOf(table("note", ["head TEXT!", "slug TEXT!"]));
    const hints = { renameColumns: { note: { title: "head" } }, fill: { note: { slug: "lower(title)" } } };
    await open(file, 2, v2, undefined, [auto(note(), v2, hints)]);
    expect(raw(file, "SELECT head, slug FROM note").flat()).to.deep.equal(["A", "mine", "B", "b"]);
  });

  it("catches up with an exported version that the file never saw", async () => {
    const file = await developed(note("slug TEXT"));
    const exported = note("slug TEXT", "body TEXT");
    const v2 = schemaOf(exported.tables[0], table("tag", ["name TEXT"]));
    await open(file, 2, v2, undefined, [auto(exported, v2)]);
    expect(raw(file, "SELECT count(*), count(body), (SELECT count(*) FROM tag) FROM note")).to.deep.equal([[2, 0, 0]]);
  });

  it("refuses the next version's step if that would misread a column from development", async () => {
    const file = await developed(note("extra TEXT"), "UPDATE note SET extra = 'plain'");
    const v2 = note(column("extra TEXT", { storedAs: "json" }));
    const { message } = await assertRefused("MIGRATION_FAILED", file, 2, v2, undefined, [auto(note(), v2)]);
    expect(message).to.include("column note.extra");
  });
});
