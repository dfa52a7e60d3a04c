import { expect } from "chai";
import fc from "fast-check";
import { writeAll, writeOne } from "../../dist/runtime/dao/index.js";
import { forEachDriver } from "../support/drivers.js";
import { propertyOptions, seed } from "../support/seed.js";
import { binderOf, returningRow, useDatabase, writeOf } from "./support.js";

const text = fc.tuple(fc.integer({ min: 0, max: 60 }), fc.constantFrom("k", "K")).map(([n, letter]) => letter + n);
const integer = fc.integer({ min: 1, max: 120 });
const REST = "u INTEGER UNIQUE, d INTEGER NOT NULL DEFAULT 7";

const tables = {
  "a generated key": {
    ddl: `(k INTEGER PRIMARY KEY AUTOINCREMENT, ${REST})`,
    entity: { key: ["k"], rowId: "generated" },
    key: fc.oneof(integer, fc.constant(undefined)),
  },
  "a rowid key": { ddl: `(k INTEGER PRIMARY KEY, ${REST})`, entity: { key: ["k"], rowId: "key" }, key: integer },
  "a NOCASE key": {
    ddl: `(k TEXT COLLATE NOCASE PRIMARY KEY, ${REST})`,
    entity: { key: ["k"], rowId: "hidden" },
    key: text,
  },
  "a blob key": {
    ddl: `(k BLOB PRIMARY KEY, ${REST}) WITHOUT ROWID`,
    entity: { key: ["k"], rowId: "none" },
    key: integer.map((n) => Uint8Array.of(n, 0)),
  },
  "a composite key": {
    ddl: `(k TEXT, ${REST}, PRIMARY KEY (k, d)) WITHOUT ROWID`,
    entity: { key: ["k", "d"], rowId: "none" },
    key: text,
  },
};
const modes = [["insert", "IGNORE"], ["insert", "REPLACE"], ["upsert"], ["update"], ["update", "IGNORE"], ["delete"]];

const REFUSED = "refused by the unique index";

/** The one failure that both ways of writing may share. Any other fails the test. */
function refusal(error) {
  if (error.code === "CONSTRAINT" && /UNIQUE constraint failed: \w+\.u\b/.test(error.message)) return REFUSED;
  throw error;
}

forEachDriver("a batch", (driver) => {
  const open = useDatabase(driver);

  for (const [title, { ddl, entity, key }] of Object.entries(tables)) {
    it(`does what one call for each item does, with ${title}`, async () => {
      const { session, rows } = await open("");
      // Runs of like items, so that statements of every size occur.
      const run = fc.tuple(key, fc.boolean(), fc.boolean()).chain(([first, unique, defaulted]) =>
        fc.array(
          fc.record({
            k: first === undefined ? fc.constant(undefined) : key.filter((value) => value !== undefined),
            u: unique ? fc.integer({ min: 0, max: 150 }) : fc.constant(null),
            d: defaulted ? fc.constant(undefined) : fc.integer({ min: 6, max: 8 }),
          }),
          { maxLength: 24, size: "max" },
        ),
      );
      const items = fc.array(run, { minLength: 1, maxLength: 3 }).map((runs) => runs.flat());
      const property = fc.asyncProperty(
        items,
        items,
        fc.constantFrom(...modes),
        async (before, given, [kind, onConflict]) => {
          const inserts = kind === "insert" || kind === "upsert";
          // Which order trips a unique index is the one thing in which an update's batch may be more lenient.
          if (!inserts) given = given.map(({ k = 1, u, d = 7 }) => ({ k, u: onConflict ? u : null, d }));
          const attempt = async (table, all) => {
            await session.exec(`DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} ${ddl}`);
            const binder = binderOf(table, "k u? d=", entity);
            await writeAll(session, writeOf("insert", binder, { onConflict: "IGNORE" }), before);
            const write = writeOf(
              kind,
              binder,
              inserts ? { onConflict, returning: returningRow("k u d") } : { onConflict, counts: true },
            );
            const result = await session.atomically((tx) => all(tx, write)).catch(refusal);
            return { result, stored: await rows(`SELECT * FROM ${table} ORDER BY k, d`) };
          };
          const batched = await attempt("batched", (tx, write) => writeAll(tx, write, given));
          const single = await attempt("single", async (tx, write) => {
            const results = [];
            for (const item of given) results.push(await writeOne(tx, write, item));
            return inserts ? results : results.reduce((sum, count) => sum + count, 0);
          });
          expect(batched).to.deep.equal(single);
          // Only an upsert has no way around a value of `u` that another row holds.
          if (kind !== "upsert" || given.every(({ u }) => u === null)) expect(batched.result).not.to.equal(REFUSED);
        },
      );
      // Each mode has a case that must succeed, whatever the seed.
      const rowsOf = (count) => fc.sample(key, { seed, numRuns: count }).map((k) => ({ k, u: null, d: 7 }));
      const examples = modes.map((mode) => [rowsOf(10), rowsOf(20), mode]);
      const { numRuns } = propertyOptions(20);
      await fc.assert(property, { seed, numRuns: numRuns + examples.length, examples });
    });
  }
});
