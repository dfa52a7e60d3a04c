// If it compiles under `strict`, it runs, its types are true, and its times are those of JavaScript.
// TEST_RUNS is the number of programs. They have the seeds from TEST_SEED on.

import { inspect } from "node:util";
import { expect } from "chai";
import { Room } from "ts-room";
import { propertyOptions } from "../support/seed.js";
import { createRandom } from "./random.js";
import { hasType, randomEntity } from "./random-entities.js";
import { compileAccepted, methodSource } from "./random-program.js";
import { randomStatement, SORTS } from "./random-statements.js";

const { seed: FIRST_SEED, numRuns: RUNS } = propertyOptions(1);
const STATEMENTS_OF_EACH_SORT = 100;

/** Reads every row through its entity. */
async function readTables(db, entities) {
  const tables = {};
  for (const { name, columns } of entities) {
    tables[name] = (await db[name].all()).toSorted((a, b) => a.id - b.id);
    const untrue = tables[name].flatMap((row) =>
      columns.filter((column) => !hasType(row[column.name], column)).map((column) => row[column.name]),
    );
    expect(untrue, `values in ${name} that lack their types: ${inspect(untrue)}`).to.deep.equal([]);
  }
  return tables;
}

async function resetTables(db, entities) {
  for (const { name, rows } of entities) {
    await db.exec(`DELETE FROM ${name}`);
    await db[name].saveAll(rows);
  }
}

/** Runs each statement on the same rows, and describes all that fail. */
async function findFailures(db, entities, statements) {
  const failures = [];
  await resetTables(db, entities);
  const before = await readTables(db, entities);
  for (const statement of statements) {
    const values = statement.parameters.map(({ value }) => value);
    const isWrite = statement.returns === "void";
    try {
      const result = await db.dao[statement.name](...values);
      statement.verify({ result, before, after: isWrite ? await readTables(db, entities) : before });
    } catch (error) {
      failures.push(`${methodSource(statement)}\nwith ${inspect(values)}\n${error.code ?? "Wrong"}: ${error.message}`);
    }
    if (isWrite) await resetTables(db, entities);
  }
  return failures;
}

describe("random programs that compile under strict", () => {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    it(`run, keep every row readable, and have true types and times (seed ${seed})`, async () => {
      const random = createRandom(seed);
      const entities = ["First", "Second"].map((name) => randomEntity(random, name));
      const statements = SORTS.flatMap((sort) =>
        random.repeat(STATEMENTS_OF_EACH_SORT, (index) => ({
          ...randomStatement(random, entities, sort),
          name: `${sort}${index}`,
        })),
      );
      const { accepted, RandomDatabase } = await compileAccepted(entities, statements);

      const db = await Room.inMemoryDatabaseBuilder(RandomDatabase).build();
      const failures = await findFailures(db, entities, accepted).finally(() => db.close());
      if (failures.length > 0) expect.fail(`${failures.length} accepted statements fail:\n\n${failures.join("\n\n")}`);

      for (const sort of SORTS) {
        const share = accepted.filter((statement) => statement.sort === sort).length / STATEMENTS_OF_EACH_SORT;
        expect(share, `the share of accepted statements of the sort "${sort}"`).to.be.within(0.3, 0.9);
      }
    });
  }
});
