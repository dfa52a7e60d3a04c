// Run as a child process: opens the file at version 2, as an application would at its start.

import { once } from "node:events";
import { rebuildTable } from "ts-room";
import { schemaOf, table } from "../schema/schemas.js";
import { openDatabase } from "../support/database.js";
import { driverFactories } from "../support/drivers.js";

const [driverName, path, mode] = process.argv.slice(2);
const migration = {
  from: 1,
  to: 2,
  async migrate(db) {
    // A small cache makes the unfinished work spill into the files.
    await db.exec("PRAGMA cache_size = 5; INSERT INTO run DEFAULT VALUES");
    const definition = "CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL)";
    await rebuildTable(db, definition, { fill: { title: "title || '!'" } });
    process.send("migrating");
    await (mode === "hang" ? once(process, "message") : new Promise((resolve) => setTimeout(resolve, 200)));
  },
};
const onCreate = (db) => db.exec("INSERT INTO run DEFAULT VALUES");

process.send("ready");
await once(process, "message");
const db = await openDatabase(schemaOf(table("note", ["title TEXT!"]), table("run", [])), {
  path,
  driver: driverFactories[driverName](),
  version: 2,
  configure: (builder) => builder.addMigrations(migration).addCallback({ onCreate }),
});
await db.close();
process.disconnect();
