import { expect } from "chai";
import { accepted, catalogOf, column, notes, problemsOf, table } from "./support.js";

const summary = ({ problems }) =>
  problems.map(({ name, part, span }) =>
    [name, part.kind, part.column ?? part.index ?? part.name, span && `${span.start}-${span.end}`]
      .filter((item) => item !== undefined)
      .join(" "),
  );

describe("a schema's SQL", () => {
  it("passes when it is sound, with views in any order", () => expect(notes.problems).to.deep.equal([]));

  it("has each faulty part reported, and the table still usable", () => {
    const columns = [
      "id INTEGER",
      column("a TEXT", { defaultValue: "hello", collate: "NOCAS" }),
      column("b TEXT", { defaultValue: "lowr('a')" }),
      column("c TEXT?", { generated: "a || zz" }),
      column("d TEXT?", { generated: "random()" }),
      column("e TEXT?", { generated: "upper(a) -- fine" }),
    ];
    const checks = ["id > 0", "id >", "1); DROP TABLE t; --", "id > :x", "id IN (SELECT 1)"];
    const indices = [{ name: "i", columns: ["a"], unique: false, where: "bb IS NULL" }];
    const catalog = catalogOf({ tables: [table("t", columns, { checks, indices })] });
    expect(summary(catalog)).to.have.members([
      "UNKNOWN_COLLATION collate a",
      "INVALID_SCHEMA_SQL default a 0-5",
      "UNKNOWN_FUNCTION default b 0-4",
      "UNKNOWN_COLUMN generated c 5-7",
      "INVALID_SCHEMA_SQL generated d",
      "SQL_SYNTAX check 1 3-4",
      "INVALID_SCHEMA_SQL check 2 0-20",
      "BAD_PLACEHOLDER check 3 5-7",
      "INVALID_SCHEMA_SQL check 4",
      "UNKNOWN_COLUMN index 0 0-2",
    ]);
    expect(accepted("SELECT * FROM t", catalog).columns).to.have.length(6);
  });

  it("blames a faulty view, and not its readers", () => {
    const views = Object.entries({
      reader: "SELECT x FROM misspelt",
      misspelt: "SELECT idd AS x FROM t",
      broken: "SELECT FROM",
      write: "DELETE FROM t",
      bound: "SELECT :x",
      loop: "SELECT 1 FROM loop",
    }).map(([name, sql]) => ({ name, sql }));
    const catalog = catalogOf({ tables: [table("t", ["id INTEGER"])], views });
    expect(summary(catalog)).to.deep.equal([
      "UNKNOWN_COLUMN view misspelt 7-10",
      "SQL_SYNTAX view broken 7-11",
      "INVALID_SCHEMA_SQL view write 0-6",
      "BAD_PLACEHOLDER view bound 7-9",
      "INVALID_SQL view loop 14-18",
    ]);
    accepted("SELECT x FROM reader", catalog);
    expect(catalog.analyze("SELECT * FROM broken").problems[0].message).to.contain("error in its declaration");
  });

  it("checks a full-text table's tokenizer and content", () => {
    const fts = (name, more) => ({ name, columns: [{ name: "text", indexed: true }], ...more });
    const catalog = catalogOf({
      tables: [table("t", ["id INTEGER"])],
      ftsTables: [fts("a", { tokenizer: "portr" }), fts("b", { content: "t" })],
    });
    expect(summary(catalog)).to.deep.equal(["INVALID_SCHEMA_SQL table a", "UNKNOWN_COLUMN table b"]);
    accepted("SELECT text FROM a(:q)", catalog);
  });
});

describe("limits", () => {
  const repeat = (count, make, separator = "") =>
    Array.from({ length: count }, (_, index) => make(index)).join(separator);
  const shapes = {
    concatenations: (n) => `SELECT ${repeat(n, () => "id", "||")} FROM tag`,
    alternatives: (n) => `SELECT 1 FROM tag WHERE ${"(id=1 OR name=2 AND ".repeat(n)}1${")".repeat(n)}`,
    calls: (n) => `SELECT ${"abs(".repeat(n)}1${")".repeat(n)}`,
    ranges: (n) => `SELECT id${" BETWEEN 1 AND 2".repeat(n)} FROM tag`,
    collations: (n) => `SELECT id FROM tag ORDER BY id${" COLLATE rtrim".repeat(n)}`,
    subqueries: (n) => `${"SELECT id FROM tag WHERE id=1 OR id IN (".repeat(n)}1${")".repeat(n)}`,
    "nested FROMs": (n) => `SELECT * FROM ${"(SELECT DISTINCT * FROM ".repeat(n)}tag${")".repeat(n)}`,
    arms: (n) => repeat(n, () => "SELECT id FROM tag", " UNION ALL "),
    "chained CTEs": (n) =>
      `WITH c0 AS (SELECT 1 a)${repeat(n, (i) => `,c${i + 1} AS (SELECT a+1 a FROM c${i})`)} SELECT * FROM c${n}`,
  };
  for (const [name, shape] of Object.entries(shapes)) {
    it(`accepts many ${name}, and refuses too many before SQLite's stack overflows`, () => {
      accepted(shape(20));
      for (const size of [30, 45, 60, 120, 190, 240, 400]) {
        for (const { message } of notes.analyze(shape(size)).problems)
          expect(message).to.match(/levels deep|too large/);
      }
      expect(notes.analyze(shape(2000)).problems.map((problem) => problem.name)).to.deep.equal(["SQL_TOO_COMPLEX"]);
    });
  }

  it("refuses what doubles at each level, in CTEs and in views", () => {
    const doubled = (i) => `SELECT a FROM c${i} UNION ALL SELECT a FROM c${i}`;
    const sql = `WITH c0 AS (SELECT 1 a)${repeat(30, (i) => `,c${i + 1} AS (${doubled(i)})`)} SELECT * FROM c30`;
    expect(notes.analyze(sql).problems[0].message).to.contain("written out");
    const views = Array.from({ length: 30 }, (_, i) => ({ name: `c${i + 1}`, sql: doubled(i) }));
    expect(catalogOf({ views: [{ name: "c0", sql: "SELECT 1 a" }, ...views] }).problems[0].name).to.equal(
      "SQL_TOO_COMPLEX",
    );
  });

  it("takes long lists, up to the limit on length", () => {
    accepted(`INSERT INTO tag (name, noteId) VALUES ${repeat(3000, (i) => `('a', ${i})`, ",")}`);
    expect(problemsOf(`SELECT '${"a".repeat(100_000)}'`)).to.deep.equal(["SQL_TOO_COMPLEX S"]);
  });
});
