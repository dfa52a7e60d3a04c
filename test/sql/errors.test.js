import { expect } from "chai";
import { accepted, catalogOf, notes, notesSchema, problemsOf, table } from "./support.js";

/** Each case is SQL, then every problem expected in it. */
function rejects(cases, catalog) {
  for (const [sql, ...problems] of cases)
    it(`rejects ${JSON.stringify(sql)}`, () => expect(problemsOf(sql, catalog)).to.deep.equal(problems));
}

function accepts(cases) {
  for (const sql of cases) it(`accepts ${sql}`, () => accepted(sql));
}

describe("SQL errors", () => {
  describe("syntax", () => {
    rejects([
      ["", "SQL_SYNTAX "],
      ["SELCT * FROM note", "SQL_SYNTAX SELCT"],
      ["SELECT * FORM note", "SQL_SYNTAX FORM"],
      ["SELECT title FORM note", "SQL_SYNTAX FORM"],
      ["SELECT * FROM note WHER id = :id", "SQL_SYNTAX WHER"],
      ["SELECT title, FROM note", "SQL_SYNTAX ,"],
      ["SELECT order FROM note", "SQL_SYNTAX order"],
      ["SELECT * FROM note WHERE", "SQL_SYNTAX WHERE"],
      ["SELECT (1 + (2)", "SQL_SYNTAX ("],
      ["SELECT 'abc", "SQL_SYNTAX 'abc"],
      ["SELECT 1\0", "SQL_SYNTAX \0"],
      ["SELECT * FROM :table", "SQL_SYNTAX :table"],
      ["SELECT * FROM note WHERE id IN :ids", "SQL_SYNTAX :ids"],
      ["DELETE FROM note LIMIT 1", "SQL_SYNTAX LIMIT"],
      ["UPDATE note SET views = 1 ORDER BY id LIMIT 1", "SQL_SYNTAX ORDER"],
      ["INSERT INTO note (title, title) VALUES (1, 2)", "SQL_SYNTAX title"],
      ["SELECT *", "SQL_SYNTAX *"],
      ["SELECT 1; SELECT 2", "MULTIPLE_STATEMENTS SELECT 2"],
      ["PRAGMA user_version", "UNSUPPORTED_STATEMENT PRAGMA"],
      ["drop table note", "UNSUPPORTED_STATEMENT drop"],
      ["SELECT ?, ?2, @a, $b, :1", ...["?", "?2", "@a", "$b", ":1"].map((text) => `BAD_PLACEHOLDER ${text}`)],
    ]);
    accepts([
      "select title from note;",
      "SELECT 1 AS window, 2 over, 3 filter, 4 within, 1_000 ; ; -- done",
      "SELECT sum(views) FILTER (WHERE id > 1) OVER w FROM note WINDOW w AS (ORDER BY id)",
      "SELECT `title`, [body], \"views\", 'note'.id, main.note.score FROM main.note",
    ]);
  });

  describe("names", () => {
    rejects([
      ["SELECT titel FROM noet", "UNKNOWN_TABLE noet"],
      ["SELECT note.id FROM noet", "UNKNOWN_TABLE noet"],
      [
        "SELECT titel, n.bdy, lenght(x.id) FROM note n",
        "UNKNOWN_COLUMN titel",
        "UNKNOWN_COLUMN bdy",
        "UNKNOWN_FUNCTION lenght",
        "UNKNOWN_TABLE x",
      ],
      ["SELECT note.id FROM note n", "UNKNOWN_TABLE note"],
      ["SELECT x.* FROM note", "UNKNOWN_TABLE x"],
      ["SELECT id FROM note, tag", "AMBIGUOUS_COLUMN id"],
      ["SELECT 1 FROM note JOIN tag USING (name)", "UNKNOWN_COLUMN name"],
      ['SELECT id FROM note WHERE title = "titel"', 'UNKNOWN_COLUMN "titel"'],
      ["SELECT id FROM note ORDER BY title COLLATE LOCALIZED", "UNKNOWN_COLLATION LOCALIZED"],
      ["SELECT id FROM note WHERE title NOT REGEXP :x", "UNKNOWN_FUNCTION REGEXP"],
      ["SELECT substr(title), coalesce(1) FROM note", "WRONG_ARGUMENT_COUNT substr", "WRONG_ARGUMENT_COUNT coalesce"],
      ["SELECT id FROM note INDEXED BY nope", "INVALID_SQL nope"],
      ["SELECT rank() OVER w FROM note", "INVALID_SQL w"],
      ["SELECT id FROM note WHERE count(*) > 1", "INVALID_SQL count"],
      ["SELECT id FROM note ORDER BY 2", "INVALID_SQL ORDER"],
      ["SELECT id FROM note UNION SELECT id, name FROM tag", "COLUMN_COUNT_MISMATCH SELECT id, name FROM tag"],
      ["SELECT id FROM note WHERE id IN (SELECT * FROM tag)", "COLUMN_COUNT_MISMATCH SELECT * FROM tag"],
      ["WITH a AS (SELECT * FROM a) SELECT * FROM a", "INVALID_SQL a"],
      ["SELECT id FROM note WHERE title LIKE :x ESCAPE '\\\\'", "INVALID_SQL '\\\\'"],
      ["SELECT '😀 é',\r\n  -- 名前\r\n  titel FROM note", "UNKNOWN_COLUMN titel"],
    ]);
    accepts([
      "SELECT views + 1 AS next FROM note WHERE next > 1 GROUP BY next HAVING next < 9 ORDER BY next",
      "SELECT n.* FROM note n JOIN tag t ON t.noteId = n.id ORDER BY id",
      "WITH b AS (SELECT x FROM a), a(x) AS (SELECT 1) SELECT x FROM b",
      "DELETE FROM sqlite_sequence WHERE name = 'category'",
      "SELECT name FROM sqlite_master UNION SELECT name FROM pragma_table_info('note')",
    ]);

    it("says how to mend an upsert after a SELECT", () => {
      const sql = "INSERT INTO note (title) SELECT name FROM tag ON CONFLICT DO NOTHING";
      expect(notes.analyze(sql).problems[0].message).to.contain("Add WHERE true");
    });

    it("offers the nearest name, also as a replacement", () => {
      expect(notes.analyze("SELECT * FROM noet").problems[0]).to.include({
        message: 'No table "noet" in AppDatabase. Did you mean "note"?',
        replacement: "note",
      });
      expect(notes.analyze("SELECT category_id FROM note").problems[0].replacement).to.equal("categoryId");
      expect(notes.analyze('SELECT 1 FROM note WHERE title = "it\'s"').problems[0].replacement).to.equal("'it''s'");
    });
  });

  describe("writes", () => {
    rejects([
      ["INSERT INTO tag (name) VALUES (:name)", "MISSING_INSERT_COLUMN tag"],
      ["INSERT INTO note DEFAULT VALUES", "MISSING_INSERT_COLUMN note"],
      ["INSERT INTO note (titel) VALUES (:x)", "UNKNOWN_COLUMN titel"],
      ["INSERT INTO note (title) VALUES ('a'), (NULL)", "NULL_INTO_REQUIRED_COLUMN NULL"],
      ["UPDATE note SET title = null, bdy = 1", "NULL_INTO_REQUIRED_COLUMN null", "UNKNOWN_COLUMN bdy"],
      ["INSERT INTO tag VALUES (1, 2)", "COLUMN_COUNT_MISMATCH 1, 2"],
      ["UPDATE note SET size = 1", "READ_ONLY_TARGET size"],
      ["DELETE FROM overview WHERE id = 1", "READ_ONLY_TARGET overview"],
      ["INSERT INTO note (title) VALUES (1) ON CONFLICT (title) DO NOTHING", "INVALID_SQL CONFLICT"],
    ]);
    accepts([
      "INSERT INTO note (id, title) VALUES (NULL, :title)",
      "REPLACE INTO note (title, views) VALUES (:title, NULL)",
      "INSERT INTO search (search) VALUES ('rebuild')",
      "UPDATE note AS n SET title = t.name FROM tag t WHERE t.noteId = n.id RETURNING note.id, *",
    ]);
  });

  describe("full-text search that would fail only when it runs", () => {
    rejects([
      ["SELECT id FROM note WHERE title MATCH :q", "FULL_TEXT_MISUSE MATCH"],
      ["SELECT rowid FROM search WHERE :q = '' OR search MATCH :q", "FULL_TEXT_MISUSE MATCH"],
      ["SELECT bm25(title) FROM search(:q)", "FULL_TEXT_MISUSE title"],
      ["SELECT min(bm25(search)) FROM search(:q)", "FULL_TEXT_MISUSE bm25"],
      ["SELECT snippet(search) FROM search(:q)", "WRONG_ARGUMENT_COUNT snippet"],
    ]);
    accepts([
      "SELECT n.* FROM note n JOIN search s ON s.rowid = n.id WHERE search MATCH :q ORDER BY bm25(search, 2.0)",
      "SELECT rowid FROM search WHERE title MATCH :a OR body MATCH :b",
    ]);
  });

  describe("encrypted columns", () => {
    rejects(
      [
        "SELECT id FROM vault WHERE secret = :x",
        "SELECT id FROM vault WHERE :x IN (secret)",
        "SELECT id FROM vault WHERE secret LIKE :x",
        "SELECT id FROM vault ORDER BY secret",
        "SELECT count(*) FROM vault GROUP BY secret",
        "SELECT DISTINCT secret FROM vault",
        "SELECT count(DISTINCT secret) FROM vault",
        "SELECT length(secret) FROM vault",
        "SELECT max(secret) FROM vault",
        "SELECT 1 FROM (SELECT secret FROM vault) WHERE secret > ''",
        "SELECT 'a' UNION ALL SELECT secret FROM vault",
        "UPDATE vault SET label = secret",
        "UPDATE vault SET pin = secret",
      ].map((sql) => [sql, "ENCRYPTED_COLUMN secret"]),
    );
    rejects([
      ["SELECT secret AS s FROM vault ORDER BY s", "ENCRYPTED_COLUMN s"],
      ["SELECT secret FROM vault ORDER BY 1", "ENCRYPTED_COLUMN 1"],
      ["SELECT DISTINCT * FROM vault", "ENCRYPTED_COLUMN *"],
      ["SELECT ifnull(secret, '') FROM vault", "ENCRYPTED_COLUMN ifnull(secret, '')"],
      ["UPDATE vault SET secret = 'plain'", "ENCRYPTED_COLUMN 'plain'"],
      ["INSERT INTO vault (label, secret) VALUES (:a, :b || '')", "ENCRYPTED_COLUMN :b || ''"],
    ]);
    accepts([
      "SELECT *, secret IS NULL FROM vault WHERE pin NOTNULL",
      "SELECT count(secret) FROM vault",
      "UPDATE vault SET secret = coalesce(:secret, secret), pin = NULL RETURNING secret",
      "INSERT INTO vault (label, secret) VALUES (:a, :b) ON CONFLICT DO UPDATE SET secret = excluded.secret",
      "INSERT INTO vault (label, secret) SELECT label, secret FROM vault",
    ]);
  });

  it("does not take a converter for encryption, whatever its name", () => {
    const catalog = catalogOf({ tables: [table("memo", ["id INTEGER", "text TEXT converter:unencrypted"])] });
    accepted("SELECT id FROM memo ORDER BY text", catalog);
  });

  it("takes text for a time, unless a column of milliseconds would store it as a number", () => {
    const catalog = catalogOf(notesSchema, {
      meaningOf: ({ column }) => (column === "edited" ? { kind: "time", unit: "milliseconds" } : undefined),
    });
    for (const text of ["'0'", "' 1.7e12 '"]) accepted(`UPDATE note SET edited = ${text}`, catalog);
    expect(problemsOf("UPDATE note SET edited = ''", catalog)).to.deep.equal(["UNREADABLE_VALUE ''"]);
    for (const text of ["'2020-01-01'", "CURRENT_TIMESTAMP"])
      expect(problemsOf(`UPDATE note SET edited = ${text}`, catalog)).to.deep.equal([`WRONG_TIME_UNIT ${text}`]);
  });

  it("knows the indices, whichever statement is the first to need one", () => {
    const indices = [{ name: "by_name", columns: ["name"], unique: true }];
    const fresh = () => catalogOf({ tables: [table("tag", ["id INTEGER", "name TEXT"], { indices })] });
    accepted("INSERT INTO tag (name) VALUES ('a') ON CONFLICT (name) DO NOTHING", fresh());
    accepted("SELECT id FROM tag INDEXED BY by_name WHERE name = 'a'", fresh());
    expect(fresh().queryPlan("SELECT id FROM tag WHERE name = 'a'").join()).to.include("by_name");
  });

  describe("an oldest SQLite", () => {
    const old = catalogOf(notesSchema, { oldestSqlite: "3.34" });
    rejects(
      [
        ["DELETE FROM tag RETURNING id", "RETURNING"],
        ["SELECT body ->> '$.a' FROM note", "->>"],
        ["SELECT 1 FROM note RIGHT JOIN tag ON 1", "RIGHT JOIN"],
        ["SELECT 1 IS NOT DISTINCT FROM 2", "DISTINCT"],
        ["SELECT concat(1, 2)", "concat"],
        ["SELECT iif(1, 2)", "iif"],
        ["SELECT group_concat(name ORDER BY id) FROM tag", "group_concat"],
        ["SELECT datetime('now', 'subsec')", "'subsec'"],
        ["SELECT 1_000", "1_000"],
        ["SELECT 1 FROM jsonb_each('[]')", "jsonb_each"],
        ["WITH a AS MATERIALIZED (SELECT 1) SELECT * FROM a", "a"],
      ].map(([sql, token]) => [sql, `SQLITE_TOO_OLD ${token}`]),
      old,
    );

    it("names the version, and passes what is old enough", () => {
      expect(old.analyze("SELECT unhex('')").problems[0].message).to.contain("needs SQLite 3.41.0");
      accepted("SELECT iif(1, 2, 3), substring('a', 1)", old);
      expect(old.problems.map(({ name, part }) => `${name} ${part.column}`)).to.deep.equal(["SQLITE_TOO_OLD created"]);
    });
  });
});
