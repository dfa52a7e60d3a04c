import { expect } from "chai";
import { accepted } from "./support.js";

/** Such as `assigned note.title!`: the use, the column or else the classes, and `!` if NULL would fail. */
function describeUse({ expects }) {
  if (!expects) return "-";
  const { use, column, classes, rejectsNull } = expects;
  return `${use} ${column ? `${column.table}.${column.column}` : (classes?.join("|") ?? "any")}${rejectsNull ? "!" : ""}`;
}

describe("parameters", () => {
  const created = "compared note.created";
  const cases = [
    ["SELECT 1 FROM note WHERE created >= :a AND :b IS title", created, "compared note.title"],
    ["SELECT 1 FROM note WHERE created BETWEEN :a AND :b OR :c BETWEEN created AND edited", created, created, created],
    ["SELECT 1 FROM note WHERE created IN (:a) OR :b IN (SELECT created FROM overview)", created, created],
    ["SELECT 1 FROM note WHERE (created, id) > (:a, :b)", created, "compared note.id"],
    ["SELECT CASE created WHEN :a THEN :b ELSE due END FROM note", created, "argument note.due"],
    ["SELECT 1 FROM note WHERE created > coalesce(:a, 0) AND created < (SELECT :b)", created, created],
    ["SELECT 1 FROM note GROUP BY id HAVING max(created) > :a AND count(*) > :b", created, "compared integer|real"],
    ["WITH p(v) AS (SELECT :a) SELECT 1 FROM note, p WHERE created = v", created],
    ["SELECT 1 FROM note WHERE :a IS NULL OR created > :a - 60", "-", "argument integer|real"],
    ["SELECT 1 FROM note WHERE strftime('%Y', due) = :a AND title = lower(:b) || :c", "compared text", "-", "-"],
    ["SELECT 1 FROM note WHERE due LIKE :a OR id LIKE :b", "argument text", "argument integer|real|text"],
    [
      "SELECT 1 FROM search WHERE search MATCH :a LIMIT :b OFFSET :c",
      "argument text!",
      "argument integer!",
      "argument integer!",
    ],
    [
      "UPDATE note SET title = :a, body = :b, views = views + :c",
      "assigned note.title!",
      "assigned note.body",
      "argument integer|real!",
    ],
    [
      "UPDATE note SET title = coalesce(:a, title), (views, due) = (:b, :c)",
      "assigned note.title",
      "assigned note.views!",
      "assigned note.due",
    ],
    ["UPDATE note SET title = CASE WHEN :a IS NULL THEN title ELSE :a END", "-", "assigned note.title"],
    ["INSERT INTO tag VALUES (:a, :b, 1), (1, :c, 1)", "assigned tag.id", "assigned tag.name!", "assigned tag.name!"],
    ["INSERT OR IGNORE INTO tag (name, noteId) SELECT :a, id FROM note", "assigned tag.name"],
    [
      "INSERT INTO note (title) VALUES ('') ON CONFLICT DO UPDATE SET created = max(created, :a) WHERE excluded.due > :b",
      "assigned note.created!",
      "compared note.due",
    ],
  ];
  for (const [sql, ...uses] of cases)
    it(sql, () => expect(accepted(sql).parameters.map(describeUse)).to.deep.equal(uses));

  it("finds paths, lists and sort terms, and leaves text alone", () => {
    const sql =
      "SELECT ':x' /* :y */ FROM note WHERE id IN (:note.tag.ids) AND id IN (:é, 1) ORDER BY :sort DESC -- :z";
    const found = accepted(sql).parameters.map(({ path, position, span }) => [
      path,
      position,
      sql.slice(span.start, span.end),
    ]);
    expect(found).to.deep.equal([
      [["note", "tag", "ids"], "list", ":note.tag.ids"],
      [["é"], "value", ":é"],
      [["sort"], "sort", ":sort"],
    ]);
  });

  it("takes a sort parameter on a compound", () => {
    expect(accepted("SELECT id FROM note UNION SELECT id FROM tag ORDER BY :sort").parameters[0].position).to.equal(
      "sort",
    );
  });
});
