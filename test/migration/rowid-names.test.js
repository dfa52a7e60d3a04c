// From 3.54, ALTER TABLE refuses these names. test/platforms/node runs this file on such a SQLite.

import { expect } from "chai";
import { foreignKey, fts, index, schemaOf, table, view } from "../schema/schemas.js";
import { assertRefused, auto, open, raw, seeded, shapeOf } from "./support.js";

const migrate = (file, before, after, hints, afterwards) =>
  open(file, 2, after, { autoMigrations: [auto(before, after, hints)], afterwards });

for (const name of ["oid", "rowid", "_ROWID_"]) {
  describe(`a column named ${name}`, () => {
    const hidden = name === "oid" ? "rowid" : "oid";

    it("is added and deleted, and the rows keep their rowids", async () => {
      const shape = (...more) => schemaOf(table("note", ["slug TEXT!", ...more], { primaryKey: ["slug"] }));
      const [without, withIt] = [shape(), shape(`${name} TEXT`)];
      const file = await seeded(without, "INSERT INTO note (rowid, slug) VALUES (7, 'a')");
      await migrate(file, without, withIt);
      expect(raw(file, `SELECT ${hidden}, * FROM note`)).to.deep.equal([[7, "a", null]]);

      const other = await seeded(withIt, `INSERT INTO note (${hidden}, slug, ${name}) VALUES (7, 'a', 'x')`);
      await migrate(other, withIt, without, { deleteColumns: { note: [name] } });
      expect(raw(other, "SELECT rowid, * FROM note")).to.deep.equal([[7, "a"]]);
    });

    for (const [from, to] of [
      ["code", name],
      [name, "code"],
    ]) {
      const hints = { renameColumns: { note: { [from]: to } } };

      it(`is renamed from ${from} to ${to}, with all that names it`, async () => {
        const shape = (column) =>
          schemaOf(
            table("note", ["slug TEXT!", `${column} TEXT`], {
              primaryKey: ["slug"],
              indices: [index("by_code", [column])],
              checks: [`"${column}" <> ''`],
            }),
          );
        const script = `INSERT INTO note (${hidden}, slug, ${from}) VALUES (7, 'a', '01');
          CREATE VIEW codes AS SELECT ${from} FROM note; CREATE TABLE log (entry);
          CREATE TRIGGER logged AFTER INSERT ON note BEGIN INSERT INTO log VALUES (new.${from}); END`;
        const file = await seeded(shape(from), script);
        await migrate(file, shape(from), shape(to), hints, "INSERT INTO note VALUES ('b', '02')");
        expect(raw(file, `SELECT ${hidden}, ${to} FROM note ORDER BY 1`).flat()).to.deep.equal([7, "01", 8, "02"]);
        expect(raw(file, "SELECT * FROM codes UNION ALL SELECT * FROM log").flat()).to.deep.equal(["01", "02", "02"]);
      });

      it(`is renamed from ${from} to ${to} as a generated key, with its counter and its children`, async () => {
        const shape = (key) =>
          schemaOf(
            table("note", [`${key} INTEGER!`, "body TEXT"], { primaryKey: [key], autoIncrement: true }),
            table("tag", ["note INTEGER"], { foreignKeys: [foreignKey("note", "note", { parentColumns: [key] })] }),
            view("bodies", "SELECT body FROM note"),
            fts("search", ["body"], { content: "note" }),
          );
        const script = `INSERT INTO note VALUES (3, 'apple'), (9, 'pear'); DELETE FROM note WHERE body = 'pear';
          INSERT INTO tag VALUES (1, 3)`;
        const file = await seeded(shape(from), script);
        await migrate(file, shape(from), shape(to), hints, "INSERT INTO note (body) VALUES ('apple')");
        expect(raw(file, "SELECT rowid FROM search('apple')").flat()).to.deep.equal([3, 10]);
        expect(shapeOf(file)).to.deep.equal(shapeOf(await seeded(shape(to), "")));
      });
    }
  });
}

describe("a new column named rowid under a full-text index", () => {
  it("is refused, since the index would take it for the rowid", async () => {
    const shape = (...more) =>
      schemaOf(table("note", ["body TEXT", ...more]), fts("search", ["body"], { content: "note" }));
    const file = await seeded(shape(), "INSERT INTO note (body) VALUES ('apple'), ('pear')");
    const { message } = await assertRefused("MIGRATION_FAILED", file, 2, shape("rowid TEXT"), { autoUpgrade: true });
    expect(message).to.include("Give the column another name");
  });
});
