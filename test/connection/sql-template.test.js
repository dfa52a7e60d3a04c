import { expect } from "chai";
import { sql } from "ts-room";
import { statementsOf } from "../../dist/runtime/sql-text/statements.js";

const parts = ({ sql, parameters }) => [sql, parameters];
const refuses = (make) => expect(make).to.throw().with.property("code", "BAD_VALUE");

describe("the sql template", () => {
  it("binds values, booleans as 0 or 1 and dates as milliseconds", () => {
    expect(parts(sql`${"a"} ${true} ${new Date(5)} ${null} ${2n}`)).to.deep.equal(["? ? ? ? ?", ["a", 1, 5, null, 2n]]);
  });

  it("makes lists of arrays, and rows of arrays in them", () => {
    expect(parts(sql`a IN (${[1, 2]}) OR a IN ${[3]} OR a IN ${[]}`)).to.deep.equal([
      "a IN (?, ?) OR a IN (?) OR a IN ()",
      [1, 2, 3],
    ]);
    expect(
      parts(
        sql`(${["a", "b"].map(sql.id)}) VALUES ${[
          [1, 2],
          [3, sql`NULL`],
        ]}`,
      ),
    ).to.deep.equal(['("a", "b") VALUES (?, ?), (?, NULL)', [1, 2, 3]]);
  });

  it("splices fragments, whose comments end with them", () => {
    expect(parts(sql`${sql.id('a"b')} = ${sql`${1} -- one`} AND ${2}`)).to.deep.equal([
      '"a""b" = ? -- one\n AND ?',
      [1, 2],
    ]);
  });

  it("never splices a look-alike", () => {
    const real = sql`1 = 1`;
    for (const fake of [{ sql: "1 = 1", parameters: [] }, { ...real }, Object.create(real), structuredClone(real)]) {
      refuses(() => sql`${fake}`);
      refuses(() => sql`IN (${[fake]})`);
    }
    refuses(() => sql("1 = 1"));
    refuses(() => sql(["1 = 1"]));
  });

  it("refuses what SQLite cannot hold", () => {
    for (const value of [undefined, NaN, new Date(NaN), 2n ** 63n, new Float32Array(1), () => {}, Array(2)]) {
      refuses(() => sql`${value}`);
    }
    refuses(() => sql.id("a\0b"));
  });
});

describe("splitting a script", () => {
  it("ends statements where SQLite does", () => {
    const trigger = "CREATE TEMP TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; SELECT 1; END";
    const script = `\ufeffSELECT ';''', "a;", [b;], \`;\` /* ; */; ; -- COMMIT;\n${trigger}; rollback to x; END`;
    expect(statementsOf(script).map(({ verb }) => verb)).to.deep.equal(["select", "create", "savepoint", "end"]);
    expect(statementsOf(script)[1].sql).to.equal(trigger);
  });

  it("sees through WITH", () => {
    const verbs = ["WITH replace (a) AS (SELECT 1) SELECT replace(a, 1, 2)", "WITH a AS (SELECT 1) DELETE FROM b"];
    expect(verbs.map((text) => statementsOf(text)[0].verb)).to.deep.equal(["select", "delete"]);
  });
});
