import type { Driver } from "../../connection/driver.js";
import { fileDriver } from "../shared/file-driver.js";
import { Addon } from "./addon.js";
import { Sqlite3Connection } from "./connection.js";

/** The default driver, on the `sqlite3` package. Statements run on Node's thread pool, beside the event loop. */
export function sqlite3(): Driver {
  return fileDriver("sqlite3", async (file, readOnly) => new Sqlite3Connection(await Addon.open(file, readOnly)));
}
