import { expect } from "chai";
import { incompatibilityOf } from "../../dist/runtime/schema/compatibility.js";
import { column, foreignKey, fts, index, schemaOf, table, unique, view } from "./schemas.js";

const COLUMNS = {
  title: column("title TEXT!"),
  at: column("at INTEGER"),
  stars: column("stars INTEGER!", { defaultValue: "0" }),
  parent: column("parent INTEGER"),
};

function schema({ columns, search = fts("search", ["a", "b"]), select = "id, title FROM note", ...more } = {}) {
  const note = table("note", Object.values({ ...COLUMNS, ...columns }).filter(Boolean), {
    indices: [unique("by_title", ["title"]), index("by_time", ["at"])],
    foreignKeys: [foreignKey("parent", "note", { onDelete: "CASCADE" })],
    ...more,
  });
  return schemaOf(note, search, view("titles", `SELECT ${select}`));
}

const COMPATIBLE = {
  "no change": {},
  "another letter case": { name: "NOTE", columns: { at: column("AT INTEGER") } },
  "an optional column": { columns: { more: column("more TEXT") } },
  "a required column with a default": { columns: { more: column("more TEXT!", { defaultValue: "''" }) } },
  "a generated column": { columns: { more: column("more TEXT!", { generated: "title" }) } },
  "another default": { columns: { stars: column("stars INTEGER!", { defaultValue: "1" }) } },
  "a renamed unique index, and a dropped plain one": { indices: [unique("other", ["title"])] },
  "a further full-text column": { search: fts("search", ["a", "b", "c"]) },
  "a further column of a view": { select: "id, max(at, 0) AS at, title FROM note" },
};

const INCOMPATIBLE = {
  "table note is gone": { name: "memo" },
  "column note.at is gone": { columns: { at: undefined } },
  "column note.at is TEXT instead of INTEGER": { columns: { at: column("at TEXT") } },
  "from plain to seconds": { columns: { at: column("at INTEGER", { storedAs: "seconds" }) } },
  "column note.title may be NULL": { columns: { title: column("title TEXT") } },
  "column note.at no longer takes NULL": { columns: { at: column("at INTEGER!", { defaultValue: "0" }) } },
  "column note.at is generated": { columns: { at: column("at INTEGER", { generated: "1" }) } },
  "column note.stars has lost its default": { columns: { stars: column("stars INTEGER!") } },
  "column note.more is required": { columns: { more: column("more TEXT!") } },
  "the same default from every insert": {
    columns: { more: column("more TEXT!", { defaultValue: "''" }) },
    indices: [unique("by_title", ["title"]), unique("by_more", ["more"])],
  },
  "another primary key": { primaryKey: ["id", "title"], columns: { id: column("id INTEGER!") } },
  "has no rowid": { withoutRowId: true },
  "(title) is no longer unique": { indices: [unique("by_title", ["title"], { where: "stars > 0" })] },
  "another collation": { columns: { title: column("title TEXT!", { collate: "NOCASE" }) } },
  "has another action": { foreignKeys: [foreignKey("parent", "note")] },
  "column search.a has moved": { search: fts("search", ["b", "a"]) },
  "full-text table search is gone": { search: fts("other", ["a", "b"]) },
  "view titles has another query": { select: "id, at AS title FROM note" },
};

describe("a file that newer code has migrated", () => {
  for (const [change, changes] of Object.entries(COMPATIBLE)) {
    it(`stays compatible after ${change}`, () => {
      expect(incompatibilityOf(schema(), schema(changes))).to.equal(undefined);
    });
  }
  for (const [reason, changes] of Object.entries(INCOMPATIBLE)) {
    it(`is incompatible: ${reason}`, () => {
      expect(incompatibilityOf(schema(), schema(changes))).to.include(reason);
    });
  }
});
