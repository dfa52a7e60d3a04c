import { expect } from "chai";
import { readFileSync } from "node:fs";
import { column, fts, schemaOf, table } from "../schema/schemas.js";
import { withPlainConnection } from "./plain-connection.js";
import { assertRefused, manual, open, raw, seeded } from "./support.js";

const search = fts("search", ["body"], { content: "note" });
const withKey = (...primaryKey) =>
  schemaOf(table("note", ["slug TEXT!", column("body TEXT"), "extra TEXT"], { primaryKey }), search);
const ROWS = `INSERT INTO note (slug, body) VALUES ('d', 'gone'), ('c', 'apple'), ('b', 'pear'), ('a', 'plum');
  DELETE FROM note WHERE slug = 'd'`;
const CHECK = "INSERT INTO search (search, rank) VALUES ('integrity-check', 1)";
const FIND = "SELECT slug FROM search('apple') JOIN note ON note.rowid = search.rowid";

const byAnotherTool = (file, script) => withPlainConnection(file, (_rows, exec) => exec(script));

function assertFinds(file, ...slugs) {
  expect(raw(file, FIND).flat()).to.deep.equal(slugs);
  byAnotherTool(file, CHECK);
}

async function assertOpensUnchanged(file, schema, version = 1) {
  const before = readFileSync(file);
  await open(file, version, schema);
  expect(readFileSync(file).equals(before), "the file is unchanged").to.equal(true);
}

/** What a dump and restore does: rows get rowids from 1, before the triggers exist, and the index stays as it was. */
function restore(file, order = "rowid") {
  const triggers = raw(file, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'");
  const tables = raw(file, "SELECT name FROM sqlite_master WHERE name = 'note' OR name GLOB 'ts_room_rowids_*'").flat();
  const copy = (name) => `CREATE TABLE dump AS SELECT * FROM ${name} ORDER BY ${name === "note" ? order : 1};
    DELETE FROM ${name}; INSERT INTO ${name} SELECT * FROM dump; DROP TABLE dump`;
  const drops = triggers.map(([name]) => `DROP TRIGGER ${name}`);
  byAnotherTool(file, [...drops, ...tables.map(copy), ...triggers.map(([, sql]) => sql)].join(";"));
}

describe("a full-text index on a table without an integer key", () => {
  for (const key of [["slug"], ["slug", "body"], []]) {
    const schema = withKey(...key);
    it(`is repaired once after a restore, with the key (${key})`, async () => {
      for (const version of [0, 1]) {
        const file = await seeded(schema, ROWS);
        restore(file);
        byAnotherTool(file, `PRAGMA user_version = ${version}`);
        expect(raw(file, FIND).flat()).to.deep.equal(["b"]);
        await open(file, 1, schema);
        assertFinds(file, "c");
        await assertOpensUnchanged(file, schema);
      }
    });

    it(`needs no repair after VACUUM, with the key (${key})`, async () => {
      const file = await seeded(schema, `${ROWS}; VACUUM`);
      assertFinds(file, "c");
      await assertOpensUnchanged(file, schema);
    });
  }

  const schema = withKey("slug");

  it("is repaired when the rows had no gaps, and come back in another order", async () => {
    const file = await seeded(schema, "INSERT INTO note (slug, body) VALUES ('c', 'apple'), ('b', 'pear')");
    restore(file, "slug");
    await open(file, 1, schema);
    assertFinds(file, "c");
  });

  it("is repaired when the restored file is migrated, or has no marker", async () => {
    const [migrated, unmarked] = [await seeded(schema, ROWS), await seeded(schema, ROWS)];
    byAnotherTool(unmarked, "DROP TABLE ts_room_rowids_search");
    for (const file of [migrated, unmarked]) restore(file);
    await open(migrated, 2, schema, { autoUpgrade: true });
    await open(unmarked, 1, schema);
    for (const file of [migrated, unmarked]) assertFinds(file, "c");
  });

  it("is refused read-only if it would find the wrong rows, and only then", async () => {
    const file = await seeded(schema, `${ROWS}; DROP TABLE ts_room_rowids_search`);
    await open(file, 1, schema, { readOnly: true, afterwards: (db) => db.query(FIND) });
    restore(file);
    const { message } = await assertRefused("READ_ONLY", file, 1, schema, { readOnly: true });
    expect(message).to.include("Open the file once without readOnly()");
  });

  it("catches up with writes made while its triggers were gone", async () => {
    const file = await seeded(schema, ROWS);
    byAnotherTool(file, "DROP TRIGGER ts_room_fts_search_after_insert; INSERT INTO note VALUES ('e', 'apple', NULL)");
    await open(file, 1, schema);
    assertFinds(file, "c", "e");
  });
});

describe("a full-text index beside a unique index that is not declared", () => {
  const schema = schemaOf(table("note", ["slug TEXT!", "body TEXT", "extra TEXT"]), search);
  const REPLACE = "REPLACE INTO note (slug, body) VALUES ('C', 'fig')";
  const UPDATE = "UPDATE OR REPLACE note SET slug = 'C' WHERE slug = 'a'";

  for (const terms of [
    "(lower(slug))",
    "(slug COLLATE NOCASE)",
    "(trim(slug) COLLATE NOCASE DESC, ifnull(extra, '') /* none */ ASC)",
    "(json_extract(ifnull(extra, '1'), '$'), upper(slug)) WHERE note.extra IS NULL OR json_valid(extra)",
    "(iif(id > 0, lower(slug), id))",
  ]) {
    it(`follows REPLACE through ${terms}, whenever that index is made`, async () => {
      const create = `CREATE UNIQUE INDEX by_slug ON note ${terms}`;
      const rows = `${ROWS}; INSERT INTO note VALUES (9, 'z', 'lime', 'no JSON')`;
      for (const write of [REPLACE, UPDATE]) {
        const afterwards = `${write}; UPDATE note SET body = 'date' WHERE id = 9`;
        const [migrated, closed] = [await seeded(schema, rows), await seeded(schema, rows)];
        await open(migrated, 2, schema, { migrations: [manual(1, 2, create)], afterwards });
        byAnotherTool(closed, create);
        await open(closed, 1, schema, { afterwards });
        const whileOpen = await seeded(schema, `${rows}; ${create}; ${afterwards}`);
        const unopened = await seeded(schema, rows);
        byAnotherTool(unopened, `${create}; ${afterwards}`);
        for (const file of [migrated, closed, whileOpen, unopened]) assertFinds(file);
        await assertOpensUnchanged(migrated, schema, 2);
        await assertOpensUnchanged(closed, schema);
      }
    });
  }

  it("forgets only the displaced row, once the file has been opened with that index", async () => {
    const file = await seeded(schema, `${ROWS}; CREATE UNIQUE INDEX by_slug ON note (lower(slug))`);
    // Indexing everything again would bring this row back.
    const unindex = "INSERT INTO search (search, rowid, body) VALUES ('delete', 3, 'pear')";
    const orphan = "INSERT INTO search (rowid, body) VALUES (77, 'kept')";
    await open(file, 1, schema, { afterwards: `${unindex}; ${orphan}; ${REPLACE}` });
    expect(raw(file, "SELECT rowid FROM search('apple OR pear OR kept')").flat()).to.deep.equal([77]);
  });
});
