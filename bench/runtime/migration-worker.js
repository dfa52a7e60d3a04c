// Migrates each of some files, and prints the figures of the last. It is a process of its own, so that the peak memory
// is its own and no code for migrations is loaded yet.

import { defineDatabase } from "../../dist/runtime/database.js";
import { Room, RoomDatabase } from "../../dist/runtime/index.js";
import { autoMigration } from "../../dist/runtime/migration/auto-migration.js";
import { FIRST_SCHEMA, rowsSql, WORKS } from "./migration-works.js";

const { task, driverName, files, work, plan, rows, cpu } = JSON.parse(process.argv[2]);
const factories = await import(`../../dist/runtime/drivers/${driverName}/index.js`);
const driver = (factories.sqlite3 ?? factories.betterSqlite3)();

function open(file, version, schema, autoMigrations) {
  class Notes extends RoomDatabase {}
  defineDatabase(Notes, Notes, { format: 1, name: "Notes", version, schema, autoMigrations, members: {} });
  return Room.databaseBuilder(Notes, file).driver(driver).build();
}

const contenders = {
  async byHand(file) {
    const connection = await driver.open(file, { readOnly: false });
    for (const sql of WORKS[work].byHand) await connection.exec(sql);
    await connection.close();
  },
  async ours(file) {
    await (await open(file, 2, WORKS[work].schema, [autoMigration(1, 2, plan)])).close();
  },
};

function now() {
  const { user, system } = process.cpuUsage();
  return cpu ? (user + system) / 1000 : performance.now();
}

async function create() {
  const db = await open(files[0], 1, FIRST_SCHEMA);
  await db.exec(rowsSql(rows));
  await db.close();
  return {};
}

async function measure() {
  // Every start pays for loading the driver and the code that opens a file.
  await (await open(files[0], 1, FIRST_SCHEMA)).close();
  let time;
  for (const file of files) {
    const start = now();
    await contenders[task](file);
    time = now() - start;
  }
  const megabytes = process.resourceUsage().maxRSS / 1024;
  const connection = await driver.open(files.at(-1), { readOnly: false });
  const checksum = String(await connection.read(WORKS[work].checksum, [], true));
  await connection.close();
  return { time, megabytes, checksum };
}

console.log(JSON.stringify(await (task === "create" ? create() : measure())));
