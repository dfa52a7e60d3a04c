import { expect } from "chai";
import { readFileSync } from "node:fs";
import { column, schemaOf, table } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { withBuilder } from "./builder-support.js";
import { onDriver, raw } from "./support.js";

const task = (meaning) => schemaOf(table("task", [column("priority INTEGER!", meaning && { meaning })]));
const priority = (...names) =>
  task({ kind: "choice", typeName: "Priority", enumName: "Priority", names, values: names.map((_, at) => at) });
const ROW = "INSERT INTO task (priority) VALUES (1)";
const recordedNames = (file) =>
  JSON.parse(raw(file, "SELECT schema FROM ts_room_schema")[0][0]).tables[0].columns[1].meaning?.names;

forEachDriver("recording meanings at the same version", (driver) => {
  const { seeded } = onDriver(driver);
  const { connect, open, assertRefused } = withBuilder(driver);

  it("believes the declaration once, in a record of format 1, and then holds it to that", async () => {
    const file = await seeded(task(), ROW);
    await Promise.all([1, 2, 3].map(() => open(file, 1, priority("Low", "High"))));
    expect(recordedNames(file)).to.deep.equal(["Low", "High"]);
    expect(raw(file, "SELECT * FROM ts_room_schema")[0].slice(0, -1)).to.deep.equal([1, 1, 1]);
    const lenient = (builder) => builder.fallbackToDestructiveMigration().allowUnversionedChanges();
    await assertRefused("SCHEMA_MISMATCH", file, 1, priority("Low", "Medium", "High"), lenient);
  });

  it("writes nothing read-only, or for a reader of the plain value", async () => {
    const file = await seeded(priority("Low", "High"), ROW);
    const before = readFileSync(file);
    await open(file, 1, priority("Low", "High", "Urgent"), (builder) => builder.readOnly());
    await open(file, 1, task({ kind: "number" }));
    expect(readFileSync(file).equals(before)).to.equal(true);
  });

  it("opens a file whose write lock is held, and records at a later start", async () => {
    const file = await seeded(task(), ROW);
    const writer = await connect(file, 1, task());
    await writer.withTransaction(async (tx) => {
      await tx.exec(ROW);
      await open(file, 1, priority("Low", "High"));
    });
    await writer.close();
    expect(recordedNames(file)).to.equal(undefined);
    await open(file, 1, priority("Low", "High"));
    expect(recordedNames(file)).to.deep.equal(["Low", "High"]);
  });
});
