// Commits pairs of rows, and prints the number of each pair once its commit has been acknowledged.
// Arguments: the file, the driver, and how many pairs. Without a count it goes on until it is killed, and mixes in
// grouped commits.

import { writeSync } from "node:fs";
import { openDatabase, sessionOf } from "../support/database.js";
import { driverFactories } from "../support/drivers.js";
import { add, scalar, schema } from "./notes.js";

const [path, driver, count = Infinity] = process.argv.slice(2);
const db = await openDatabase(schema, { path, driver: driverFactories[driver]() });
db.onChange(["note"], () => {});

/** Pairs that wait for the writer and so share a commit, with a failing write and reads among them. */
async function burst() {
  const pair = [
    { kind: "write", sql: "INSERT INTO note (id) VALUES (NULL)", parameters: [] },
    { kind: "returning", sql: "INSERT INTO tag SELECT max(id), max(id) FROM note RETURNING id", parameters: [] },
  ];
  const calls = Array.from({ length: 12 }, async (_, index) => {
    if (index === 8) return db.exec("INSERT OR ROLLBACK INTO tag (id) VALUES (1)").catch(() => {});
    writeSync(1, `${await sessionOf(db).batch(pair, ([, [[id]]]) => id)}\n`);
    if (await scalar(db, "SELECT (SELECT count(*) FROM note) - count(*) FROM tag")) throw new Error("Half a pair.");
  });
  await Promise.all(calls);
}

for (let done = 0; done < Number(count); done++) {
  const pair = await db.withTransaction(async (tx) => {
    const next = (await scalar(tx, "SELECT coalesce(max(id), 0) FROM note")) + 1;
    await add(tx, next);
    await tx.exec({ sql: "INSERT INTO tag VALUES (?1, ?1)", parameters: [next] });
    return next;
  });
  writeSync(1, `${pair}\n`);
  if (count === Infinity) await burst();
}
// It is not closed: an idle database must not keep the process alive.
