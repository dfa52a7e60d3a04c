import { betterSqlite3 } from "../../dist/runtime/drivers/better-sqlite3/index.js";
import { libsql } from "../../dist/runtime/drivers/libsql/index.js";
import { nodeSqlite } from "../../dist/runtime/drivers/node-sqlite/index.js";
import { sqlite3 } from "../../dist/runtime/drivers/sqlite3/index.js";

/** Each driver's factory, by the name that TS_ROOM_DRIVERS takes. */
export const driverFactories = { sqlite3, "better-sqlite3": betterSqlite3, "node-sqlite": nodeSqlite, libsql };

const hasNodeSqlite = Number.parseInt(process.versions.node) >= 22;

/** Those named in TS_ROOM_DRIVERS, with commas between; else all that this Node can run. */
export const driverNames =
  process.env.TS_ROOM_DRIVERS?.split(",") ??
  Object.keys(driverFactories).filter((name) => name !== "node-sqlite" || hasNodeSqlite);

/** Declares `suite(driver, name)` once for each driver. */
export function forEachDriver(title, suite) {
  for (const name of driverNames) {
    if (!driverFactories[name]) throw new Error(`TS_ROOM_DRIVERS names an unknown driver: ${name}`);
    describe(`${title} (${name})`, () => suite(driverFactories[name](), name));
  }
}
