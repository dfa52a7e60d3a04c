import { expect } from "chai";
import { fts, schemaOf, table } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { warningsOf } from "./builder-support.js";
import { auto, manual, newFile, onDriver, raw } from "./support.js";

const v1 = schemaOf(table("note", ["title TEXT!"]));
const v2 = schemaOf(table("note", ["title TEXT!", "slug TEXT"]));
const v3 = schemaOf(table("note", ["title TEXT!", "slug TEXT", "body TEXT"]));
const ROW = "INSERT INTO note (title) VALUES ('Milk')";
const after = (from, to, script) => ({ from, to, after: (db) => db.exec(script) });
const backfill = after(1, 2, "UPDATE note SET slug = lower(title)");

forEachDriver("after steps", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  it("run behind their automatic step, and no shorter step jumps over them", async () => {
    const [file, events] = [await seeded(v1, ROW), []];
    const autoMigrations = [auto(v1, v3, { to: 3 }), auto(v1, v2), auto(v2, v3, { from: 2, to: 3 })];
    const callback = {
      onMigrationProgress: ({ phase, kind, from, to }) => events.push(`${phase} ${kind} ${from}-${to}`),
    };
    await open(file, 3, v3, { autoMigrations, migrations: [backfill], callback });
    expect(raw(file, "SELECT title, slug, body FROM note")).to.deep.equal([["Milk", "milk", null]]);
    const stages = ["automatic 1-2", "after 1-2", "automatic 2-3", "checks 1-3"];
    expect(events).to.deep.equal(stages.flatMap((stage) => [`start ${stage}`, `end ${stage}`]));
  });

  it("undo the automatic step when they fail", async () => {
    const options = { autoMigrations: [auto(v1, v2)], migrations: [after(1, 2, "nonsense")], destructive: {} };
    const { message } = await assertRefused("MIGRATION_FAILED", await seeded(v1, ROW), 2, v2, options);
    expect(message).to.include("in the after step from 1 to 2");
  });

  it("are not skipped by autoUpgrade()", async () => {
    const options = {
      autoMigrations: [auto(v2, v3, { from: 2, to: 3 })],
      migrations: [after(2, 3, "UPDATE note SET body = ''")],
      autoUpgrade: true,
    };
    const { message } = await assertRefused("MIGRATION_FAILED", await seeded(v1, ROW), 3, v3, options);
    expect(message).to.include("would skip");
  });

  it("leave a full-text index in step with what they wrote", async () => {
    const indexed = schemaOf(v2.tables[0], fts("search", ["slug"], { content: "note" }));
    const file = await seeded(v1, ROW);
    await open(file, 2, indexed, { autoMigrations: [auto(v1, indexed)], migrations: [backfill] });
    expect(raw(file, "SELECT rowid FROM search('milk')")).to.deep.equal([[1]]);
  });

  it("are an error without an automatic step, even for a new file", async () => {
    const { message } = await rejection(open(newFile(), 2, v2, { migrations: [backfill] }), "BAD_VALUE");
    expect(message).to.include("Add { from: 1, to: 2 } to autoMigrations");
  });

  it("give way to a later migration between the same versions, with a warning", async () => {
    const file = await seeded(v1, ROW);
    const migrations = [backfill, manual(1, 2, "ALTER TABLE note ADD COLUMN slug TEXT")];
    const warnings = await warningsOf(() => open(file, 2, v2, { autoMigrations: [auto(v1, v2)], migrations }));
    expect(raw(file, "SELECT slug FROM note")).to.deep.equal([[null]]);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include("more than one migration from 1 to 2");
  });

  it("names the step that is missing", async () => {
    const options = { autoMigrations: [auto(v2, v3, { from: 2, to: 3 })] };
    const { message } = await assertRefused("MISSING_MIGRATION", await seeded(v1, ROW), 3, v3, options);
    expect(message).to.include("Add { from: 1, to: 2 } to autoMigrations").and.include("ts-room bump");
  });
});
