// Texts of 600 MB, which no JavaScript string can be read from. Each case takes seconds and gigabytes, so it has a process.

import { expect } from "chai";
import { commandFor, outputOf } from "../../drivers/child.js";
import { NEWER_NODES } from "./newer-nodes.js";

const BYTES = 600_000_000;

/** For each call on `connection`, the code of its error, or the length of the first value that it reads. */
function outcomesOf(node, driver, calls) {
  const script = `
    const connection = await driver.open(null, { readOnly: false });
    await connection.exec("CREATE TABLE t (value)");
    const outcomes = [];
    for (const call of [${calls.map((call) => `async () => connection.${call}`)}]) {
      outcomes.push(await call().then((rows) => rows?.[0]?.[0].length ?? "done", (error) => error.code));
    }
    console.log(JSON.stringify(outcomes));`;
  return outputOf([node, ...commandFor(driver, script).slice(1)]);
}

describe("a text of 600 MB", () => {
  for (const [driver, node, survivesReading] of [
    ["sqlite3", process.execPath, true],
    ["better-sqlite3", process.execPath, true],
    ["libsql", process.execPath, false],
    ["node-sqlite", NEWER_NODES[24], true],
  ]) {
    it(`is not stored (${driver})`, () => {
      const write = `write("INSERT INTO t VALUES (?)", ["é".repeat(${BYTES / 2})])`;
      const count = `read("SELECT zeroblob(count(*)) FROM t", [], false)`;
      expect(outcomesOf(node, driver, [write, count])).to.deep.equal(["BAD_VALUE", 0]);
    });

    if (!survivesReading) continue;
    it(`is not read (${driver})`, () => {
      const select = `"SELECT hex(zeroblob(${BYTES / 2}))"`;
      const calls = [`read(${select}, [], false)`, `read(${select}, [], true)`, `query(${select}, [])`];
      expect(outcomesOf(node, driver, calls)).to.deep.equal(Array(3).fill("BAD_VALUE"));
    });

    // better-sqlite3 has one limit for both.
    if (driver === "better-sqlite3") continue;
    it(`does not stand in the way of a blob of that size (${driver})`, () => {
      const calls = [
        `write("INSERT INTO t VALUES (?)", [new Uint8Array(${BYTES})])`,
        `read("SELECT * FROM t", [], true)`,
      ];
      expect(outcomesOf(node, driver, calls)).to.deep.equal(["done", BYTES]);
    });
  }
});
