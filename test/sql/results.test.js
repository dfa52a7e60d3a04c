import { expect } from "chai";
import { accepted, notes } from "./support.js";

const MARKS = { never: "", possible: "?", unknown: "~" };
const typeOf = ({ classes, nullability }) => (classes?.join("|") ?? "any") + MARKS[nullability.kind];

/**
 * Each case is SQL, its columns' types, and the names of its problems, if any. `?` marks a column that may be NULL, `~`
 * one of which that is unknown.
 */
function types(title, cases) {
  describe(title, () => {
    for (const [sql, expected, ...problemNames] of cases)
      it(sql, () => {
        const { columns, problems } = notes.analyze(sql);
        expect(problems.map(({ name }) => name)).to.deep.equal(problemNames);
        expect(columns.map(typeOf).join(" ")).to.equal(expected);
      });
  });
}

const JOINED = "FROM note n LEFT JOIN category c ON c.id = n.categoryId";

describe("result types", () => {
  types("literals and operators", [
    [
      "VALUES (1, 1.5, 'a', x'00', NULL, true, :x), (2, 2, 'b', x'', 1, 0, 1)",
      "integer integer|real text blob integer? integer any~",
    ],
    [
      "SELECT views + 1, views * score, title || body, -title, views & 1 FROM note",
      "integer real? text? integer|real integer",
      "MIXED_KINDS",
    ],
    [
      "SELECT id / views, id / 2, id / (60 * 1000), id / (1 / 2), id % 0.5, id / :n FROM note",
      "integer? integer integer integer? real? integer|real?",
    ],
    ["SELECT id / max(views, 1), CASE WHEN views = 0 THEN 0 ELSE id / views END FROM note", "integer integer"],
    ["SELECT id / views FROM note WHERE views > 0", "integer"],
    [
      "SELECT body = 'a', body IS 'a', body ISNULL, body IS NOT NULL AND body <> '', id IN () FROM note",
      "integer? integer integer integer integer",
    ],
    [
      "SELECT CAST(title AS INT), CAST(score AS VARCHAR(9)), CAST(id AS DECIMAL) FROM note",
      "integer text? integer|real",
    ],
    [
      "SELECT CASE WHEN id THEN 1 END, CASE WHEN body IS NULL THEN '' ELSE body END, iif(score > 0, score, 0.0) FROM note",
      "integer? text real",
    ],
  ]);

  types("functions", [
    [
      "SELECT coalesce(body, title), ifnull(body, due), ifnull(body, :x), nullif(title, '') FROM note",
      "text text? any~ text?",
    ],
    [
      "SELECT length(body), upper(title), substr(title, 2), round(views), abs(id), concat(body) FROM note",
      "integer? text text real integer text",
    ],
    [
      "SELECT date(created, 'unixepoch'), date(due), date('now'), date('now', '1 dya'), unixepoch() FROM note",
      "text~ text? text text? integer",
      "DOUBTFUL_TIME",
    ],
    [
      "SELECT title ->> '$.a', title -> 'a', json_extract(title, '$.a'), json_object('a', body) FROM note",
      "any? text? any? text",
    ],
    ["SELECT printf('%.2f', score), sqrt(views), floor(views), pow(views, 2) FROM note", "text real~ integer real"],
    ["SELECT key, value, type, atom FROM json_each(:list)", "any~ any~ text any?"],
  ]);

  types("joins", [
    [`SELECT n.title, c.name ${JOINED}`, "text text?"],
    ["SELECT n.title, c.name FROM note n RIGHT JOIN category c ON c.id = n.categoryId", "text? text"],
    ["SELECT n.title, c.name FROM note n FULL JOIN category c ON c.id = n.categoryId", "text? text?"],
    ["SELECT n.categoryId FROM note n JOIN category c ON c.id = n.categoryId", "integer"],
    ["SELECT * FROM category FULL JOIN tag USING (id)", "integer text? text? text? integer?"],
    ["SELECT * FROM category NATURAL RIGHT JOIN tag", "integer text text? integer"],
    ["SELECT c.name, t.name FROM note n LEFT JOIN (category c JOIN tag t ON 1) ON 1 WHERE t.id = 1", "text text"],
  ]);

  types("conditions", [
    [`SELECT c.id, c.name, c.color, n.categoryId ${JOINED} WHERE c.name = :x`, "integer text text? integer"],
    [`SELECT c.name ${JOINED} WHERE c.id IS NOT NULL`, "text"],
    [`SELECT c.name ${JOINED} WHERE c.id = 1 OR lower(c.color) LIKE 'r%'`, "text"],
    [`SELECT c.name ${JOINED} WHERE c.id = :x OR :x IS NULL`, "text?"],
    [`SELECT c.name ${JOINED} JOIN tag t ON t.name = c.color`, "text"],
    [`SELECT c.name ${JOINED} LEFT JOIN tag t ON t.name = c.color WHERE t.id > 0`, "text"],
    [`SELECT CASE WHEN c.id IS NULL THEN '' ELSE c.name END ${JOINED}`, "text"],
    ["SELECT body, due FROM note WHERE body IN (:a) AND due NOT IN (:b)", "text text?"],
    ["SELECT body, score FROM note WHERE NOT (body IS NULL OR score < 1)", "text real"],
    ["SELECT body FROM note WHERE ifnull(body, '') != ''", "text"],
    ["SELECT body ->> 'a' AS a, body ->> 'b' FROM note WHERE a NOTNULL AND body ->> 'b' = 1", "any any"],
  ]);

  types("aggregates", [
    [
      "SELECT avg(id), sum(id), min(id) - 1, max(title), group_concat(title), count(body), total(id) FROM note",
      "real? integer? integer? text? text? integer real",
    ],
    [
      "SELECT id, count(*), coalesce(sum(views), 0), json_group_array(id) FROM note WHERE id = 1",
      "integer? integer integer text",
    ],
    [
      "SELECT id, max(views), max(score), sum(views) FILTER (WHERE id), sum(views) / count(*) FROM note GROUP BY 1",
      "integer integer real? integer? integer",
    ],
    ["SELECT max(score), sum(score) AS s FROM note GROUP BY id HAVING max(score) > 1 AND s > 1", "real real"],
    ["SELECT CASE WHEN count(*) > 0 THEN max(id) ELSE 0 END FROM note", "integer"],
    [
      "SELECT iif(count(*) > 0, title, ''), iif(count(body), title, ''), CASE count(*) WHEN 0 THEN '' ELSE title END FROM note",
      "text text text",
    ],
    [
      "SELECT iif(count(*) > 0, body, ''), iif(count(*) >= 0, title, ''), iif(count(*) = 0, title, '') FROM note",
      "text? text? text?",
    ],
    [`SELECT iif(count(*) > 0, c.name, '') ${JOINED}`, "text?"],
    [
      `SELECT c.name, n.body, count(*) AS found ${JOINED} WHERE c.id = 1 AND n.body <> '' HAVING found > 0`,
      "text text integer",
    ],
    ["SELECT (SELECT iif(count(n.id) > 0, name, '') || count(*) FROM tag) FROM note n", "text?"],
    [`SELECT max(c.name) ${JOINED} GROUP BY n.id HAVING count(c.id) > 0`, "text"],
  ]);

  types("windows", [
    [
      "SELECT row_number() OVER w, lag(id) OVER w, lag(id, 1, 0) OVER w, sum(id) OVER w, first_value(title) OVER w FROM note WINDOW w AS (ORDER BY id)",
      "integer integer? integer integer text",
    ],
    [
      "SELECT id, sum(id) OVER (ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING), nth_value(id, 2) OVER () FROM note",
      "integer integer? integer?",
    ],
  ]);

  types("subqueries, compounds, CTEs and views", [
    [
      "SELECT (SELECT name FROM tag), (SELECT count(*) FROM tag), (SELECT count(*) FROM tag GROUP BY id), EXISTS (SELECT 1)",
      "text? integer integer? integer",
    ],
    ["WITH totals AS (SELECT count(*) n FROM tag) SELECT (SELECT n FROM totals)", "integer"],
    ["SELECT title, id FROM note UNION SELECT color, id FROM category", "text? integer"],
    ["SELECT body FROM note INTERSECT SELECT name FROM tag EXCEPT SELECT NULL", "text"],
    ["WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 9) SELECT n FROM r", "integer"],
    [
      "WITH r(a, b, c) AS (SELECT 1, 1, 1 UNION SELECT b, c, NULL FROM r) SELECT * FROM r",
      "integer? integer? integer?",
    ],
    ["SELECT id, category FROM overview", "integer text?"],
    ["SELECT cid, category FROM named", "integer text"],
  ]);

  types("full-text search", [
    ["SELECT rowid, title, body, rank, bm25(search) FROM search WHERE search MATCH :q", "integer text text? real real"],
    ["SELECT highlight(search, 0, '', ''), snippet(search, 1, '', '', '', 9), rank FROM search(:q)", "text text? real"],
    ["SELECT rank FROM search", "real?"],
  ]);

  types("RETURNING", [
    ["INSERT INTO note (title, body) VALUES (:a, 'b') RETURNING id, body, score", "integer text real?"],
    [
      "UPDATE note SET body = NULL, due = :due WHERE body = 'a' AND score > 1 RETURNING body, due, score",
      "text? text~ real",
    ],
    ["DELETE FROM note WHERE body LIKE :x RETURNING body", "text"],
  ]);

  it("gives the reason for a NULL, and what holds when every join matches", () => {
    const [category] = accepted("SELECT category FROM overview").columns;
    expect(category.nullability.reason).to.equal("it comes from the LEFT JOIN on category");
    expect(category.whenMatched.kind).to.equal("never");
    expect(accepted(`SELECT c.color ${JOINED}`).columns[0].whenMatched.reason).to.equal(
      "category.color is a nullable column",
    );
  });

  it("uses what the caller knows of parameters", () => {
    const options = { isNullable: ([name]) => name === "a" };
    const { columns } = accepted("SELECT ifnull(body, :a), ifnull(body, :b) FROM note", notes, options);
    expect(columns.map(({ nullability }) => nullability.kind)).to.deep.equal(["possible", "never"]);
  });

  it("follows a stored form, and drops it where forms differ or a value is computed", () => {
    const origins = (sql) => accepted(sql).columns.map(({ origin }) => origin?.column);
    expect(
      origins("SELECT max(created), coalesce(edited, created, 0), created + 1, coalesce(edited, due) FROM note"),
    ).to.deep.equal(["created", "edited", undefined, undefined]);
    expect(
      origins("WITH x AS (SELECT created c FROM overview) SELECT (SELECT c FROM x) UNION SELECT NULL"),
    ).to.deep.equal(["created"]);
    const [mixed] = accepted(
      "SELECT created FROM note UNION SELECT due FROM note UNION SELECT edited FROM note",
    ).columns;
    expect(mixed).not.to.have.property("origin");
    expect(mixed.mixedOrigins).to.have.length(3);
  });

  it("names columns as SQLite does, and tells their items apart", () => {
    const { columns } = accepted("SELECT a.*, (b.NAME), b.rowid, 1 + 1, s.x AS y FROM tag a, TAG b, (SELECT 1 x) s");
    expect(columns.map(({ name, source }) => [name, source?.item, source?.table].join())).to.deep.equal([
      "id,0,tag",
      "name,0,tag",
      "noteId,0,tag",
      "name,1,tag",
      "id,1,tag",
      "1 + 1,,",
      "y,2,",
    ]);
  });

  it("lists the tables behind views, CTEs and full-text tables", () => {
    expect(accepted("WITH tag AS (SELECT * FROM named) SELECT * FROM tag").reads).to.have.members(["note", "category"]);
    expect(accepted("SELECT rowid FROM search(:q)").reads).to.have.members(["search", "note"]);
    expect(accepted("INSERT INTO TAG SELECT id, title, id FROM note")).to.deep.include({
      reads: ["note"],
      writes: "tag",
    });
  });
});
