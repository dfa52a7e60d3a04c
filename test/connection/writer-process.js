// Commits pairs of rows, and prints the number of each pair once its commit has been acknowledged.
// Arguments: the file, the driver, and how many pairs. Without a count it goes on until it is killed.

import { writeSync } from "node:fs";
import { openDatabase } from "../support/database.js";
import { driverFactories } from "../support/drivers.js";
import { add, scalar, schema } from "./notes.js";

const [path, driver, count = Infinity] = process.argv.slice(2);
const db = await openDatabase(schema, { path, driver: driverFactories[driver]() });
db.onChange(["note"], () => {});
for (let done = 0; done < Number(count); done++) {
  const pair = await db.withTransaction(async (tx) => {
    const next = (await scalar(tx, "SELECT coalesce(max(id), 0) FROM note")) + 1;
    await add(tx, next);
    await tx.exec({ sql: "INSERT INTO tag VALUES (?1, ?1)", parameters: [next] });
    return next;
  });
  writeSync(1, `${pair}\n`);
}
// It is not closed: an idle database must not keep the process alive.
