import { createBuilder, type DatabaseBuilder } from "./builder.js";
import type { Driver } from "./connection/driver.js";
import { unsupported } from "./connection/unsupported.js";
import { checkedPath, type DatabaseClass, type RoomDatabase } from "./database.js";

/** The type of `Room`. */
export interface RoomFactory {
  /** Starts to open the database in this file. Missing folders are made. */
  databaseBuilder<D extends RoomDatabase>(database: DatabaseClass<D>, path: string): DatabaseBuilder<D>;
  /** Starts to open a new database that lasts until it is closed. */
  inMemoryDatabaseBuilder<D extends RoomDatabase>(database: DatabaseClass<D>): DatabaseBuilder<D>;
  /** Removes a closed database of this driver, if it exists. Outside Node there is no default driver. */
  deleteDatabase(path: string, driver: Driver | undefined): Promise<void>;
  /** Removes a closed database with its journal files, if it exists. */
  deleteDatabase(path: string): Promise<void>;
}

export function createRoom(defaultDriver: () => Driver): RoomFactory {
  return {
    databaseBuilder: (database, path) => createBuilder(database, path, defaultDriver),
    inMemoryDatabaseBuilder: (database) => createBuilder(database, ":memory:", defaultDriver),
    async deleteDatabase(path: string, named?: Driver) {
      // In `paths.map(Room.deleteDatabase)` it is an index.
      const driver = typeof named === "object" ? named : defaultDriver();
      if (!driver.deleteDatabase) throw unsupported(driver.name, "deleteDatabase()");
      await driver.deleteDatabase(checkedPath(path));
    },
  };
}
