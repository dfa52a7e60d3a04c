import type { Driver } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { StorageConnection } from "./connection.js";
import type { DurableStorage } from "./storage.js";

export type { DurableStorage } from "./storage.js";

/** Two databases on one storage would run inside each other's transactions. */
const inUse = /* @__PURE__ */ new WeakSet<DurableStorage>();

/**
 * The driver for the SQLite database of one Cloudflare Durable Object, given its `ctx.storage`. An object has one
 * database, so the builder's path can be any name.
 */
export function durableObject(storage: DurableStorage): Driver {
  return {
    name: "durable-object",
    open(path, { readOnly }) {
      check(storage);
      if (path === null) {
        throw new RoomError("UNSUPPORTED", "A Durable Object has no database in memory. Use Room.databaseBuilder().");
      }
      if (inUse.has(storage)) {
        throw new RoomError("UNSUPPORTED", "This Durable Object's database is open already. Share it, or close it.");
      }
      inUse.add(storage);
      return new StorageConnection(storage, readOnly, () => inUse.delete(storage));
    },
  };
}

function check(storage: DurableStorage): void {
  if (typeof storage?.transaction !== "function") {
    throw new RoomError("BAD_VALUE", "durableObject() takes the `ctx.storage` of a Durable Object.");
  }
  try {
    storage.sql.exec("SELECT 1").toArray();
  } catch (cause) {
    const message = "This Durable Object is not backed by SQLite. List its class under new_sqlite_classes.";
    throw new RoomError("UNSUPPORTED", message, { cause });
  }
}
