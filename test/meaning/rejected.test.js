import { expect } from "chai";
import { catalogue } from "../../dist/transformer/diagnostics/catalogue.js";
import { forEachDriver } from "../support/drivers.js";
import * as groups from "./rejected.js";
import { compileMethods, diagnoseMethods, openTasks } from "./support.js";

const cases = Object.values(groups)
  .flat()
  .map(([name, token, sql, options]) => ({ name, token, sql, args: [], ...options }));

describe("a query that misreads what its values mean", () => {
  let found, program;

  before(async () => {
    found = diagnoseMethods(cases);
    const twins = cases.map(({ sql, signature, twin, twinSignature }, index) =>
      twin || twinSignature ? { sql: twin ?? sql, signature: twinSignature ?? signature } : found[index][0]?.fixed,
    );
    program = compileMethods(twins.map((twin) => twin ?? { sql: "SELECT 'no twin'" }));
    await program.catch(() => {});
  });

  cases.forEach(({ name, token, sql }, index) =>
    it(`gives ${name}: ${sql}`, () => {
      const given = found[index].map((each) => `${each.name} ${each.token}`);
      expect(given, found[index].map(({ message }) => message).join("\n")).to.deep.equal([`${name} ${token}`]);
      const { message, replacement } = found[index][0];
      expect(message)
        .to.include(replacement ?? "")
        .and.not.match(/(?<!\| )undefined|\[object/);
    }),
  );

  it("offers no quick fix that would give wrong rows", () => {
    const diagnostics = diagnoseMethods([
      { sql: "SELECT id FROM t WHERE level > 'Low'" },
      { sql: "SELECT max(level, 'Medium') FROM t" },
      { sql: "SELECT level FROM t ORDER BY 1" },
      { sql: "SELECT level FROM t UNION SELECT level FROM t ORDER BY level" },
      { sql: "UPDATE t SET prefs = 'dark'" },
      { sql: "UPDATE t SET due = due * 1000" },
      { sql: "UPDATE t SET big = big + :n", signature: "(n: number): Promise<void>" },
    ]);
    expect(diagnostics.map((each) => each.map(({ fixed }) => fixed))).to.deep.equal(diagnostics.map(() => [undefined]));
  });

  it("refuses to read or store as one unit a choice of two that is only doubtful by itself", () => {
    const [read, stored] = diagnoseMethods([
      { sql: "SELECT iif(:old, due, unixepoch()) FROM t", signature: "(old: boolean): Promise<Date[]>" },
      { sql: "UPDATE t SET due = iif(:old, due, unixepoch())", signature: "(old: boolean): Promise<void>" },
    ]);
    expect(read.map(({ name }) => name)).to.include("RESULT_TYPE_MISMATCH");
    expect(stored.map(({ name }) => name)).to.include("WRONG_TIME_UNIT");
  });

  it("covers every check of meanings and traps, each of which can be suppressed", () => {
    const checks = Object.entries(catalogue).filter(([, { code }]) => code > 90500 || (code > 90120 && code < 90200));
    expect(cases.map(({ name }) => name)).to.include.members(checks.map(([name]) => name));
    for (const [name, { severity, suppressible }] of checks)
      expect(severity === "strict" || suppressible, name).to.equal(true);
  });

  forEachDriver("has a twin, by its quick fix where it has one, that is clean under strict and right", (driver) => {
    cases.forEach(({ sql, args, gives, after }, index) =>
      it(sql, async () => {
        const db = await openTasks(await program, driver);
        try {
          let result = await db.dao[`m${index}`](...args);
          if (after) result = (await db.query(`SELECT id FROM t WHERE ${after}`)).map(({ id }) => id);
          expect(result).to.deep.equal(gives);
          expect(await db.tasks.all()).to.be.an("array");
        } finally {
          await db.close();
        }
      }),
    );
  });
});
