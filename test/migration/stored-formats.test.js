// The samples stand for files that users already have. Never write them again: a new format gets new samples.

import { expect } from "chai";
import { copyFileSync, readFileSync } from "node:fs";
import { fingerprintOf } from "../../dist/runtime/migration/plan.js";
import { parseSchemaFile, printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { column } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { auto, newFile, onDriver, raw } from "./support.js";

const sample = (name) => new URL(`samples/${name}`, import.meta.url);
const text = readFileSync(sample("export-format-1.txt"), "utf8").replaceAll("\r\n", "\n");
const { schema } = parseSchemaFile(text);
const secondText = readFileSync(sample("export-format-2.txt"), "utf8").replaceAll("\r\n", "\n");
const second = parseSchemaFile(secondText).schema;

describe("the stored formats", () => {
  it("an export of format 1 reads, and is written the same but for its format", () => {
    expect(printSchemaFile(schema)).to.equal(text.replace('"format": 1', '"format": 2'));
  });

  it("an export of format 2 reads, and is written the same", () => {
    expect(printSchemaFile(second)).to.equal(secondText);
  });

  it("an export of format 2 is refused if it holds what is not known", () => {
    for (const [known, unknown] of [
      ['"views"', '"triggers": [], "views"'],
      ['"kind": "boolean"', '"kind": "colour"'],
      ['"unit": "iso"', '"unit": "fortnights"'],
    ]) {
      expect(parseSchemaFile(secondText.replace(known, unknown))).to.have.keys("fault");
    }
  });

  it("the fingerprint that compiled migrations hold stays the same", () => {
    expect(fingerprintOf(schema)).to.equal("0bdb61cf333774a0");
  });
});

forEachDriver("the stored formats", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  it("a database of format 2 opens, and only a schema that needs that format is marked with it", async () => {
    const file = newFile();
    copyFileSync(sample("file-format-2.db"), file);
    await open(file, 1, second);
    expect(raw(file, "SELECT priority, due FROM task")).to.deep.equal([[1, "2024-05-01T00:00:00.000Z"]]);

    const formatOf = async (declared) => raw(await seeded(declared, ""), "SELECT format FROM ts_room_schema")[0][0];
    expect(await formatOf(second)).to.equal(2);
    expect(await formatOf(parseSchemaFile(secondText.replaceAll('"iso"', '"text"')).schema)).to.equal(1);
  });

  it("a database of format 2 is refused if it holds what is not known", async () => {
    const file = await seeded(second, "UPDATE ts_room_schema SET schema = json_set(schema, '$.triggers', json('[]'))");
    await assertRefused("UNSUPPORTED", file, 1, second);
  });

  it("a database of format 1 opens and migrates, and a new one is marked alike", async () => {
    const file = newFile();
    copyFileSync(sample("file-format-1.db"), file);
    const record = (path) =>
      raw(path, "SELECT * FROM ts_room_schema").map((row) => [...row.slice(0, 3), JSON.parse(row[3])]);
    expect(record(file)).to.deep.equal([[1, 1, 1, schema]]);
    expect(record(await seeded(schema, ""))).to.deep.equal(record(file));

    await open(file, 1, schema, { afterwards: "REPLACE INTO note (title) VALUES ('RUNNING')" });
    const [note] = schema.tables;
    const next = { ...schema, tables: [{ ...note, columns: [...note.columns, column("body TEXT")], checks: [] }] };
    await open(file, 2, next, { autoMigrations: [auto(schema, next)] });
    expect(raw(file, "SELECT rowid, title FROM search('run')")).to.deep.equal([[2, "RUNNING"]]);
  });
});
