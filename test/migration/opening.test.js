import { expect } from "chai";
import {
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { column, fts, schemaOf, table, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { manual, newFile, onDriver, raw } from "./support.js";

const v1 = schemaOf(table("note", ["title TEXT!"]));
const v2 = schemaOf(table("note", ["title TEXT!", "body TEXT"]));
const ROW = "INSERT INTO note (title) VALUES ('kept')";
const titles = (file) => raw(file, "SELECT title FROM note").flat();
const addBody = manual(1, 2, "ALTER TABLE note ADD COLUMN body TEXT");

function recorder() {
  const calls = [];
  const names = ["onCreate", "onUpgrade", "onDestructiveMigration", "onOpen"];
  const callback = Object.fromEntries(
    names.map((name) => [name, (_db, ...versions) => void calls.push([name, ...versions].join(" "))]),
  );
  return { calls, callback };
}

forEachDriver("opening a file", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);

  it("creates it once, and tells the callbacks what happened", async () => {
    const [file, { calls, callback }] = [newFile(), recorder()];
    await open(file, 1, v1, { callback });
    await open(file, 1, v1, { callback });
    await open(file, 2, v2, { callback, migrations: [addBody] });
    await open(file, 3, v1, { callback, destructive: {} });
    expect(calls.join()).to.equal("onCreate,onOpen,onOpen,onUpgrade 1 2,onOpen,onDestructiveMigration,onOpen");
    expect(raw(file, "PRAGMA user_version")).to.deep.equal([[3]]);
  });

  it("creates nothing if onCreate fails", async () => {
    const file = newFile();
    const failure = await open(file, 1, v1, { callback: { onCreate: (db) => db.exec(`${ROW}; nonsense`) } }).catch(
      (error) => error,
    );
    expect(failure.code).to.equal("SQL");
    expect(raw(file, "SELECT name FROM sqlite_master")).to.deep.equal([]);
  });

  it("changes nothing in a current file", async () => {
    const file = await seeded(v1, ROW);
    const before = readFileSync(file);
    await open(file, 1, v1);
    expect(readFileSync(file).equals(before)).to.equal(true);
  });

  it("refuses another schema of the same version with a diff, whatever the options", async () => {
    const file = await seeded(v1, ROW);
    const changed = schemaOf(table("note", [column("title TEXT!", { storedAs: "json" }), "body TEXT"]));
    const { message } = await assertRefused("SCHEMA_MISMATCH", file, 1, changed, {
      autoUpgrade: true,
      destructive: {},
    });
    expect(message).to.include("- column note.title: TEXT NOT NULL\n");
    expect(message)
      .to.include("+ column note.title: TEXT NOT NULL stored as json")
      .and.include("+ column note.body: TEXT");
  });

  it("refuses to read a column in another stored form, with or without a new version", async () => {
    const stored = (storedAs) => schemaOf(table("event", [column("at INTEGER", { storedAs })]));
    const file = await seeded(stored(undefined), "INSERT INTO event (at) VALUES (1700000000000)");
    for (const form of ["seconds", "encrypted", "converter:instant"]) {
      expect((await assertRefused("SCHEMA_MISMATCH", file, 1, stored(form))).message).to.include(`stored as ${form}`);
      await assertRefused("MIGRATION_FAILED", file, 2, stored(form), { autoUpgrade: true });
    }
  });

  it("refuses a file that is older or newer, with no migration", async () => {
    expect(
      (await assertRefused("MISSING_MIGRATION", await seeded(v1, ROW), 3, v2, { migrations: [addBody] })).message,
    ).to.include("1→2");
    const { message } = await assertRefused("MISSING_MIGRATION", await seeded(v2, ROW, 2), 1, v1, {
      autoUpgrade: true,
    });
    expect(message).to.include("newer than this code");
  });

  it("keeps the version in its own table on an engine without user_version", async () => {
    const limited = {
      name: driver.name,
      async open(...settings) {
        const connection = await driver.open(...settings);
        return Object.defineProperty(connection, "limits", { value: { ...connection.limits, userVersion: false } });
      },
    };
    const file = newFile();
    await open(file, 1, v1, { driver: limited, afterwards: ROW });
    await open(file, 2, v2, { driver: limited, migrations: [addBody] });
    await assertRefused("MISSING_MIGRATION", file, 1, v1, { driver: limited });
    expect(
      raw(file, "SELECT title, version, user_version FROM note, ts_room_schema, pragma_user_version"),
    ).to.deep.equal([["kept", 2, 0]]);
  });

  it("refuses what is not a migration", async () => {
    const file = await seeded(v1, ROW);
    for (const step of [undefined, [addBody], { from: 1, to: 2 }, { ...addBody, to: "2" }, { ...addBody, to: 1 }]) {
      await assertRefused("BAD_VALUE", file, 1, v1, { migrations: [step] });
    }
  });

  it("recovers a version that a dump and restore has lost", async () => {
    const file = await seeded(v1, `${ROW}; PRAGMA user_version = 0`);
    await open(file, 1, v1);
    expect(raw(file, "PRAGMA user_version")).to.deep.equal([[1]]);
  });

  it("refuses a record of a newer format, and a damaged one", async () => {
    await assertRefused("UNSUPPORTED", await seeded(v1, "UPDATE ts_room_schema SET format = 3"), 1, v1);
    await assertRefused("CORRUPT", await seeded(v1, "UPDATE ts_room_schema SET schema = '{'"), 2, v2, {
      destructive: {},
    });
    await assertRefused("CORRUPT", await seeded(v1, "DELETE FROM ts_room_schema"), 1, v1);
  });

  describe("that is not sound", () => {
    const many = (count) =>
      `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${count}) INSERT INTO note (title) SELECT hex(zeroblob(500)) FROM n`;
    const overwrite = (file, at) => {
      const descriptor = openSync(file, "r+");
      writeSync(descriptor, Buffer.alloc(4096, 0xab), 0, 4096, at);
      closeSync(descriptor);
    };
    for (const [title, rows, damage] of [
      ["is text", 1, (file) => writeFileSync(file, "id,title\n".repeat(200))],
      ["is a few bytes of text", 1, (file) => writeFileSync(file, "hello")],
      ["ends inside its header", 1, (file) => truncateSync(file, 50)],
      ["is cut in half", 100, (file) => truncateSync(file, statSync(file).size / 2)],
      ["is big, and lacks its last page", 3000, (file) => truncateSync(file, statSync(file).size - 4096)],
      ["is one byte", 1, (file) => writeFileSync(file, "x")],
      ["is big, and ends inside its last page", 3000, (file) => truncateSync(file, statSync(file).size - 100)],
      ["has a page overwritten", 100, (file) => overwrite(file, 4096 * 10)],
    ]) {
      it(`is CORRUPT if it ${title}`, async () => {
        // A copy, since libSQL keeps the original open until the closed connection has been collected.
        const file = newFile();
        copyFileSync(await seeded(v1, many(rows)), file);
        damage(file);
        await assertRefused("CORRUPT", file, 1, v1);
        await assertRefused("CORRUPT", file, 2, v2, { destructive: {} });
      });
    }
  });

  describe("read-only", () => {
    it("opens a current file, and refuses to migrate or create", async () => {
      const file = await seeded(v1, ROW);
      await open(file, 1, v1, { readOnly: true });
      await assertRefused("READ_ONLY", file, 2, v2, { readOnly: true, migrations: [addBody] });
      await assertRefused("READ_ONLY", file, 2, v2, { readOnly: true, destructive: {} });
      writeFileSync(file, "");
      await assertRefused("READ_ONLY", file, 1, v1, { readOnly: true });
    });
  });

  describe("with the destructive fallback", () => {
    it("drops what was declared, and nothing else", async () => {
      const old = schemaOf(
        ...v1.tables,
        table("draft", []),
        view("all_notes", "SELECT * FROM note"),
        fts("search", ["title"], { content: "note" }),
      );
      const file = await seeded(
        old,
        `${ROW}; CREATE TABLE other (note REFERENCES note ON DELETE CASCADE); INSERT INTO other VALUES (1)`,
      );
      await open(file, 2, v2, { destructive: {} });
      expect(raw(file, "SELECT name FROM sqlite_master ORDER BY name").flat()).to.deep.equal([
        "note",
        "other",
        "sqlite_sequence",
        "ts_room_schema",
      ]);
      expect([titles(file), raw(file, "SELECT * FROM other")]).to.deep.equal([[], [[1]]]);
    });

    it("does not drop an undeclared table whose name it needs", async () => {
      const file = await seeded(v1, `${ROW}; CREATE TABLE other (x)`);
      await assertRefused("MIGRATION_FAILED", file, 2, schemaOf(table("other", [])), { destructive: {} });
    });

    it("runs only from the listed versions, or only on a downgrade", async () => {
      const file = await seeded(v1, ROW, 2);
      await assertRefused("MISSING_MIGRATION", file, 3, v2, { destructive: { from: [1] } });
      await assertRefused("MISSING_MIGRATION", file, 3, v2, { destructive: { onDowngradeOnly: true } });
      await open(file, 1, v2, { destructive: { onDowngradeOnly: true } });
      await open(file, 3, v2, { destructive: { from: [1] } });
      expect(titles(file)).to.deep.equal([]);
    });

    it("gives way to a migration, and does not follow one that fails", async () => {
      const file = await seeded(v1, ROW);
      await assertRefused("MIGRATION_FAILED", file, 2, v2, { destructive: {}, migrations: [manual(1, 2, "nonsense")] });
      await open(file, 2, v2, { destructive: {}, migrations: [addBody] });
      expect(titles(file)).to.deep.equal(["kept"]);
    });
  });
});
