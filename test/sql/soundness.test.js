import Database from "better-sqlite3";
import { expect } from "chai";
import fc from "fast-check";
import { createSchemaSql } from "../../dist/runtime/schema/create-schema.js";
import { functionTypes } from "../../dist/transformer/sql/infer/functions.js";
import { Engine } from "../../dist/transformer/sql/engine.js";
import sqlite3 from "sqlite3";
import { propertyOptions } from "../support/seed.js";
import { randomSql } from "./random-sql.js";
import { catalogOf, textOf } from "./support.js";

const OPTIONS = { ...propertyOptions(30), includeErrorInReport: true };
const QUERIES_PER_RUN = 25;
const seeds = fc.noShrink(fc.noBias(fc.nat()));
const classOf = (value) => ({ bigint: "integer", number: "real", string: "text", object: "blob" })[typeof value];

function open(tables, views, rows) {
  const database = new Database(":memory:").defaultSafeIntegers();
  database.exec([...createSchemaSql({ tables, ftsTables: [], views }), ...rows].join(";"));
  return database;
}

/**
 * The only error that a valid query may have. The generator passes any value to JSON functions, and whether one is a
 * blob depends on the rows. docs/json.md states this limit.
 */
const BLOB_IN_JSON = "JSON cannot hold BLOB values";

/** Gives the rows, or `failed` for the one tolerated error. Nothing that the statement writes stays. */
function run(database, sql, parameter) {
  const statement = database.prepare(sql.replace(/:p|\?/g, parameter)).raw();
  const names = statement.columns().map(({ name }) => name);
  database.exec("BEGIN");
  try {
    return { names, rows: statement.all(), failed: false };
  } catch (error) {
    if (error.message !== BLOB_IN_JSON) throw error;
    return { names, rows: [], failed: true };
  } finally {
    database.exec("ROLLBACK");
  }
}

function expectInvalid(database, sql, problem) {
  expect(() => database.prepare(sql), problem.message).to.throw(Database.SqliteError);
}

/** Gives what became of the query: "refused", "failed", "empty" or "rows". */
function checkQuery(sql, parameter, catalog, database) {
  const analysis = catalog.analyze(sql);
  // The analysis bounds its own work, so it may refuse a valid query for this reason alone.
  if (analysis.problems[0]?.name === "SQL_TOO_COMPLEX") return "refused";
  if (!analysis.ok) {
    expectInvalid(database, sql, analysis.problems[0]);
    return "refused";
  }
  const { rows, names, failed } = run(database, sql, parameter);
  expect(analysis.columns).to.have.length(names.length);
  analysis.columns.forEach(({ nullability, classes }, index) => {
    for (const { [index]: value } of rows) {
      if (value === null) expect(nullability.kind, `column ${index + 1}`).not.to.equal("never");
      else if (classes) expect(classes, `column ${index + 1}`).to.include(classOf(value));
    }
  });
  const executed = run(database, textOf(analysis), parameter);
  expect(executed.failed, textOf(analysis)).to.equal(failed);
  expect(executed.rows, textOf(analysis)).to.deep.equal(rows);
  expect(new Set(executed.names).size, textOf(analysis)).to.equal(names.length);
  if (failed) return "failed";
  return rows.length > 0 ? "rows" : "empty";
}

describe("the analysis, against SQLite", () => {
  it("is true of every row of random queries, refuses none that is valid, and keeps their meaning", () => {
    const outcomes = { refused: 0, failed: 0, empty: 0, rows: 0 };
    const property = fc.property(seeds, (seed) => {
      const { tables, rows, view, query, below } = randomSql(seed);
      const catalog = catalogOf({ tables, views: [view] });
      const hasView = catalog.problems.length === 0;
      const database = open(tables, hasView ? [view] : [], rows);
      if (!hasView) expectInvalid(database, view.sql, catalog.problems[0]);
      for (let count = 0; count < QUERIES_PER_RUN; count++) {
        const sql = query(hasView);
        try {
          outcomes[checkQuery(sql, ["NULL", "(0 + 0)", "(1 + 1)"][below(3)], catalog, database)]++;
        } catch (error) {
          error.message += `\n${sql}\nv: ${view.sql}`;
          throw error;
        }
      }
      database.close();
      catalog.close();
    });
    fc.assert(property, OPTIONS);
    const shareOf = (count) => count / (OPTIONS.numRuns * QUERIES_PER_RUN);
    expect(shareOf(outcomes.rows + outcomes.empty), "the share of queries that ran").to.be.above(0.6);
    expect(shareOf(outcomes.rows), "the share of queries that gave rows").to.be.above(0.2);
    expect(shareOf(outcomes.failed), "the share of queries with the tolerated error").to.be.below(0.03);
  });

  it("never throws on mangled SQL, and keeps its spans inside the text", () => {
    const JUNK = [
      "(",
      ")",
      ",",
      "*",
      ".",
      "'",
      '"',
      ";",
      ":a.",
      "?",
      "😀",
      "/*",
      "--",
      "AS",
      "NULL",
      "OVER",
      "WITH",
      "VALUES",
      "t0",
      "",
    ];
    const property = fc.property(seeds, (seed) => {
      const { tables, query, below } = randomSql(seed);
      const catalog = catalogOf({ tables });
      for (let count = 0; count < QUERIES_PER_RUN; count++) {
        const words = query(false).match(/\w+|\S/g);
        const replacement = below(2) ? JUNK[below(JUNK.length)] : words[below(words.length)];
        const mangled = words.toSpliced(below(words.length), below(3), replacement).join(" ").replace(/: /g, ":");
        const sql = below(5) ? mangled : mangled.slice(0, below(mangled.length));
        for (const { span } of [...catalog.analyze(sql).problems, catalog.scope(sql, below(sql.length + 1))]) {
          expect(span.start, sql).to.be.within(0, span.end);
          expect(span.end, sql).to.be.at.most(sql.length);
        }
      }
      catalog.close();
    });
    fc.assert(property, OPTIONS);
  });

  it("knows each function of the compiler's SQLite, all of which the default driver has", async () => {
    const sql = "SELECT DISTINCT name FROM pragma_function_list WHERE name NOT LIKE '->%'";
    const names = new Engine().rows(sql).map(({ name }) => name);
    expect([...functionTypes.keys()]).to.have.members(names);
    const driver = new sqlite3.Database(":memory:");
    const rows = await new Promise((resolve) => driver.all(sql, (_, found) => driver.close(() => resolve(found))));
    expect(rows.map(({ name }) => name)).to.include.members(names);
  });
});
