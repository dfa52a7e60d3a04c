import Database from "better-sqlite3";
import { expect } from "chai";
import { createSchemaSql } from "../../dist/runtime/schema/create-schema.js";
import { parseTable, printTable } from "../../dist/runtime/schema/table-definition.js";
import { column, index, schemaOf, table, view } from "./schemas.js";

const AWKWARD = `CREATE TABLE "a (b" ( -- a comment, with ) in it
  [id] INTEGER CONSTRAINT pk PRIMARY KEY ASC ON CONFLICT FAIL AUTOINCREMENT,
  'text' VARCHAR(10, 2) DEFAULT 'it''s, (' NOT NULL COLLATE nocase /* , */,
  \`check\` DEFAULT NULL NULL CHECK (\`check\` IS NOT NULL OR 1) UNIQUE,
  parent UNSIGNED BIG INT DEFAULT -1.5e+3 REFERENCES p ON DELETE SET NULL ON UPDATE SET DEFAULT NOT DEFERRABLE NOT NULL,
  generated AS (id * (2)) STORED,
  "x""y" BLOB GENERATED ALWAYS AS (x'2c29'),
  CONSTRAINT "unique" UNIQUE (parent, "text" COLLATE binary) CHECK (parent <> 0),
  FOREIGN KEY (parent, id) REFERENCES q (a, b) DEFERRABLE INITIALLY DEFERRED
)`;

function describeInSqlite(sql) {
  const db = new Database(":memory:").exec(sql);
  return ["table_xinfo", "foreign_key_list", "index_list"].map((pragma) => db.pragma(`${pragma}("a (b")`));
}

describe("a table's definition", () => {
  it("is taken apart into columns and clauses", () => {
    const { columns, clauses } = parseTable(AWKWARD);
    expect(columns.map(({ name, type }) => `${name}:${type}`)).to.deep.equal([
      "id:INTEGER",
      "text:VARCHAR(10, 2)",
      "check:",
      "parent:UNSIGNED BIG INT",
      "generated:",
      'x"y:BLOB',
    ]);
    expect(clauses.map(({ kind }) => kind).join(" ")).to.equal(
      "primary default notNull collate default null check unique default foreign notNull generated generated unique check foreign",
    );
    expect(clauses.flatMap(({ foreignKey }) => foreignKey ?? [])).to.deep.equal([
      {
        columns: ["parent"],
        references: "p",
        parentColumns: [],
        onDelete: "SET NULL",
        onUpdate: "SET DEFAULT",
        deferred: false,
      },
      {
        columns: ["parent", "id"],
        references: "q",
        parentColumns: ["a", "b"],
        onDelete: "NO ACTION",
        onUpdate: "NO ACTION",
        deferred: true,
      },
    ]);
  });

  it("means the same to SQLite when it is put together again", () => {
    expect(describeInSqlite(printTable(parseTable(AWKWARD)))).to.deep.equal(describeInSqlite(AWKWARD));
  });

  it("is written so that SQL may end in a comment, and an integer key is the rowid", () => {
    const columns = [
      column("a INTEGER!", { defaultValue: "1 + 1 -- two" }),
      column("b INTEGER", { generated: "a * 2 -- four" }),
    ];
    const schema = schemaOf(
      table("order", columns, { checks: ["a > 0 -- positive"], indices: [index("i", ["a"], { where: "b -- set" })] }),
      view("v", 'SELECT rowid AS r, b FROM "order" -- all'),
      view("w", "SELECT * FROM v"),
    );
    const db = new Database(":memory:").exec(createSchemaSql(schema).join(";"));
    db.exec('INSERT INTO "order" (id) VALUES (7)');
    expect(db.prepare("SELECT * FROM w").all()).to.deep.equal([{ r: 7, b: 4 }]);
  });
});
