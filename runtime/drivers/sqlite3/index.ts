import type { Driver } from "../../connection/driver.js";
import { fileDriver } from "../shared/file-driver.js";
import { immutableAddress } from "../shared/read-only-folder.js";
import { Addon } from "./addon.js";
import { Sqlite3Connection } from "./connection.js";

/** The default driver, on the `sqlite3` package. Statements run on Node's thread pool, beside the event loop. */
export function sqlite3(): Driver {
  const connect = async (file: string, readOnly: boolean) => new Sqlite3Connection(await Addon.open(file, readOnly));
  return fileDriver("sqlite3", {
    library: "sqlite3",
    connect,
    connectImmutable: (file) => connect(immutableAddress(file), true),
  });
}
