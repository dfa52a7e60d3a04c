import { expect } from "chai";
import { accepted, notes } from "./support.js";

describe("query plans", () => {
  it("gives SQLite's steps, indented", () => {
    const plan = notes.queryPlan("SELECT * FROM note WHERE categoryId IN (SELECT id FROM tag WHERE name = :a.b)");
    expect(plan[0]).to.contain("USING INDEX note_category");
    expect(plan).to.include("  SCAN tag");
    expect(notes.queryPlan("SELECT nothing")).to.deep.equal([]);
  });

  it("lists the columns that an index could serve", () => {
    const sql =
      "SELECT 1 FROM overview o JOIN tag t ON t.name = o.category WHERE o.created > :a AND t.id = t.noteId AND t.noteId <> 1";
    expect(
      accepted(sql).filters.map(({ alias, table, column, kind }) => `${alias} ${table}.${column} ${kind}`),
    ).to.have.members([
      "c category.id equality",
      "n note.categoryId equality",
      "t tag.name equality",
      "c category.name equality",
      "n note.created range",
    ]);
  });
});

describe("completion", () => {
  const scopeAt = (marked) => notes.scope(marked.replace("|", ""), marked.indexOf("|"));
  const cases = [
    ["SELECT | FROM tag", "tag.id tag.name tag.noteId"],
    ["SELECT t.na| FROM note n LEFT JOIN tag AS t ON", "t.id t.name t.noteId"],
    [
      "SELECT 1 FROM tag t WHERE EXISTS (SELECT 1 FROM category WHERE |",
      "category.id category.name category.color t.id t.name t.noteId",
    ],
    ["WITH w(x) AS (SELECT 1) SELECT | FROM w, (SELECT 2 y) s", "w.x s.y"],
    ["SELECT 1 FROM note UNION SELECT | FROM tag", "tag.id tag.name tag.noteId"],
    ["INSERT INTO tag (id, |", "tag.id tag.name tag.noteId"],
    ["UPDATE OR IGNORE tag SET |", "tag.id tag.name tag.noteId"],
    ["SELECT 'a|' FROM tag", ""],
    ["SELECT 1 FROM tag -- a|", ""],
    ["SELECT 1 FROM tag WHERE id = :i|", ""],
  ];
  for (const [marked, expected] of cases) {
    it(marked, () =>
      expect(
        scopeAt(marked)
          .columns.map(({ table, name }) => `${table}.${name}`)
          .join(" "),
      ).to.equal(expected),
    );
  }

  it("offers tables where one belongs, in place of what is typed", () => {
    const { tables, columns, span } = scopeAt("WITH w AS (SELECT 1) SELECT * FROM tag, no|");
    expect(tables).to.include.members(["w", "note", "overview", "search"]);
    expect({ columns, span }).to.deep.equal({ columns: [], span: { start: 40, end: 42 } });
  });
});
