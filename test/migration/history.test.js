import { expect } from "chai";
import { basename, join } from "node:path";
import { printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { planHistory } from "../../dist/transformer/history/plan-history.js";
import { column, index, schemaOf, table, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { auto, historyOf, onDriver, raw } from "./support.js";

const note = (...columns) => schemaOf(table("note", columns));
const v1 = note("title TEXT");
const exported = printSchemaFile(v1);

const history = (files, more) =>
  planHistory({
    databaseName: "App",
    version: 1,
    schema: v1,
    autoMigrations: [],
    schemaLocation: "/schemas",
    readFile: (path) => files[basename(path, ".json")],
    ...more,
  });

function assertOnly({ problems }, name, path, ...said) {
  expect(problems.map((found) => `${found.name} at ${found.path.join(".")}`)).to.deep.equal([`${name} at ${path}`]);
  for (const text of said) expect(problems[0].message).to.include(text);
}

describe("exported schemas", () => {
  it("are offered once, and only with a schemaLocation", () => {
    expect(history({}).newExport).to.deep.equal({ path: join("/schemas", "App", "1.json"), text: exported });
    expect(history({ 1: exported })).to.deep.equal({ problems: [], steps: [] });
    expect(history({}, { schemaLocation: undefined })).to.deep.equal({ problems: [], steps: [] });
  });

  it("do not depend on the order of declaration or on line ends", () => {
    const indices = [index("a", ["id"]), index("b", ["id"])];
    const one = schemaOf(table("x", [], { indices }), table("y", []), view("v", "SELECT\n1"));
    const other = schemaOf(view("v", "SELECT\r\n1"), table("y", []), table("x", [], { indices: indices.toReversed() }));
    expect(printSchemaFile(other)).to.equal(printSchemaFile(one));
  });

  it("read the same with CRLF, a byte-order mark or other formatting", () => {
    for (const text of [`\uFEFF${exported.replaceAll("\n", "\r\n")}`, JSON.stringify(JSON.parse(exported))]) {
      expect(history({ 1: text })).to.deep.equal({ problems: [], steps: [] });
    }
  });

  it("must not change under one version", () => {
    const result = history({ 1: exported }, { schema: note("title TEXT!") });
    assertOnly(
      result,
      "SCHEMA_CHANGED",
      "version",
      "+ column note.title: TEXT NOT NULL",
      "Raise the version to 2",
      "1.json",
    );
    expect(result.newExport).to.equal(undefined);
  });

  for (const [said, text] of [
    ["empty", ""],
    ["not JSON", exported.slice(0, 100)],
    ["merge conflict", `<<<<<<< HEAD\n${exported}`],
    ['"format" must be 1', "null"],
    ["newer ts-room", exported.replace('"format": 2', '"format": 3')],
    ["Android Room", '{ "formatVersion": 1, "database": {} }'],
    ["tables[0].columns[1].type must be one of INTEGER, REAL", exported.replace('"TEXT"', '"TXT"')],
    ["tables[0].strict is missing", exported.replace('"strict"', '"strcit"')],
    ["tables[0].columns[0].storeAs is not known", exported.replace('"type"', '"storeAs": "json", "type"')],
    ["not in UTF-8", exported.replace("title", "t\uFFFDtle")],
  ]) {
    it(`are named when damaged, and not overwritten: ${said}`, () => {
      const result = history({ 1: text });
      assertOnly(result, "DAMAGED_SCHEMA_FILE", "version", join("App", "1.json"), said);
      expect(result.newExport).to.equal(undefined);
    });
  }
});

describe("planning autoMigrations", () => {
  const withSteps = (autoMigrations, more) => history({ 1: exported }, { version: 3, autoMigrations, ...more });

  it("needs exported schemas and versions that make sense", () => {
    const step = { from: 1, to: 3 };
    assertOnly(withSteps([step], { schemaLocation: undefined }), "MISSING_SCHEMA_LOCATION", "autoMigrations");
    assertOnly(
      withSteps([
        { from: 1, to: 2 },
        { from: 2, to: 3 },
      ]),
      "MISSING_SCHEMA_FILE",
      "autoMigrations.0.to",
      "2.json",
    );
    assertOnly(withSteps([{ from: 1, to: 1 }]), "BAD_AUTO_MIGRATION", "autoMigrations.0.to");
    assertOnly(withSteps([{ from: 1, to: 4 }]), "BAD_AUTO_MIGRATION", "autoMigrations.0.to", "Raise");
    assertOnly(withSteps([step, step]), "BAD_AUTO_MIGRATION", "autoMigrations.1");
  });

  const secret = column("title BLOB", { storedAs: "encrypted" });
  const two = note("title TEXT", "body TEXT");
  const memo = schemaOf(table("memo", ["title TEXT"]));
  for (const [name, before, after, hints, path, ...said] of [
    ["VANISHED_TABLE", v1, memo, {}, "", 'renameTables: { note: "memo" }', 'deleteTables: ["note"]'],
    [
      "VANISHED_COLUMN",
      v1,
      note("head TEXT"),
      {},
      "",
      'renameColumns: { note: { title: "head" } }',
      'deleteColumns: { note: ["title"] }',
    ],
    ["VANISHED_COLUMN", v1, note(column("title TEXT", { generated: "id" })), {}, "", "deleteColumns"],
    ["MISSING_FILL", v1, note("title TEXT!"), {}, "", `fill: { note: { title: "coalesce(title, '')" } }`],
    ["MISSING_FILL", v1, note("title TEXT", "a b INTEGER!"), {}, "", 'fill: { note: { "a b": "0" } }'],
    [
      "STORED_FORM_CHANGED",
      v1,
      note(column("title TEXT", { storedAs: "converter:x" })),
      {},
      "",
      "from plain to converter:x",
    ],
    ["ENCRYPTION_CHANGED", v1, note(secret), {}, "", "encryptValue()"],
    ["ENCRYPTION_CHANGED", v1, note(secret), { fill: { note: { title: "title" } } }, "", "hand-written"],
    [
      "ENCRYPTION_CHANGED",
      note(secret),
      note("title BLOB"),
      { fill: { note: { title: "title" } } },
      "",
      "decryptValue()",
    ],
    ["BAD_MIGRATION_HINT", v1, memo, { renameTables: { noet: "memo" } }, ".renameTables.noet", 'Did you mean "note"'],
    ["BAD_MIGRATION_HINT", v1, memo, { renameTables: { note: "mmeo" } }, ".renameTables.note", 'Did you mean "memo"'],
    [
      "BAD_MIGRATION_HINT",
      v1,
      memo,
      { renameTables: { note: "memo" }, deleteColumns: { memo: [] } },
      ".deleteColumns.memo",
      "old names",
    ],
    ["BAD_MIGRATION_HINT", v1, memo, { renameTables: { note: "memo" }, fill: { note: {} } }, ".fill.note", "new names"],
    [
      "BAD_MIGRATION_HINT",
      v1,
      memo,
      { renameTables: { note: "memo" }, deleteTables: ["note"] },
      ".renameTables.note",
      "both renamed and deleted",
    ],
    [
      "BAD_MIGRATION_HINT",
      v1,
      memo,
      { deleteTables: ["note"], fill: { memo: { title: "1" } } },
      ".fill.memo",
      "no rows to fill",
    ],
    [
      "BAD_MIGRATION_HINT",
      two,
      v1,
      { deleteColumns: { note: ["bdoy"] } },
      ".deleteColumns.note.0",
      'Did you mean "body"',
    ],
    [
      "BAD_MIGRATION_HINT",
      two,
      v1,
      { renameColumns: { note: { body: "title" } } },
      ".renameColumns.note.body",
      'Both "title" and "body"',
    ],
    [
      "BAD_MIGRATION_HINT",
      v1,
      two,
      { fill: { note: { body: "lower(titel)" } } },
      ".fill.note.body",
      'Did you mean "title"',
    ],
    ["BAD_MIGRATION_HINT", v1, two, { fill: { note: { body: '"draft"' } } }, ".fill.note.body", "no such column"],
    ["BAD_MIGRATION_HINT", v1, two, { fill: { note: { body: ":text" } } }, ".fill.note.body", "parameters"],
    ["BAD_MIGRATION_HINT", v1, two, { fill: { note: { body: "1), (2" } } }, ".fill.note.body", "parentheses"],
    ["AUTO_MIGRATION_FAILS", v1, two, { fill: { note: { body: "max(title)" } } }, "", "changes the number of rows"],
  ]) {
    it(`reports ${name}: ${said[0]}`, () =>
      assertOnly(historyOf(before, after, hints), name, `autoMigrations.0${path}`, ...said));
  }

  it("lets an encrypted value be discarded", () => {
    expect(historyOf(note(secret), v1, { fill: { note: { title: "NULL" } } }).problems).to.deep.equal([]);
  });
});

forEachDriver("a change to the stored form of a column", (driver) => {
  const { open, seeded } = onDriver(driver);

  it("prints a fill that is right, between any two forms of a date", async () => {
    const forms = [
      [column("at INTEGER"), 1700000000000],
      [column("at INTEGER", { storedAs: "seconds" }), 1700000000],
      [column("at TEXT", { storedAs: "text" }), "2023-11-14 22:13:20"],
    ];
    for (const [from, stored] of forms) {
      for (const [to, expected] of forms.filter(([other]) => other !== from)) {
        const [{ name, message }] = historyOf(note(from), note(to)).problems;
        expect(name).to.equal("STORED_FORM_CHANGED");
        const fill = { note: { at: JSON.parse(/at: (".*")/.exec(message)[1]) } };
        const file = await seeded(note(from), `INSERT INTO note (at) VALUES ('${stored}'), (NULL)`);
        await open(file, 2, note(to), { autoMigrations: [auto(note(from), note(to), { fill })] });
        expect(raw(file, "SELECT at FROM note").flat()).to.deep.equal([expected, null]);
      }
    }
  });
});
