import { Room, RoomDatabase } from "ts-room";
import { defineDatabase } from "../../dist/runtime/database.js";
import { driverFactories, driverNames } from "./drivers.js";

export { sessionOf } from "../../dist/runtime/database.js";

/** A database class, defined as generated code would. `schema` may leave out its empty lists. */
export function databaseClass(
  schema,
  { version = 1, members = {}, autoMigrations, privateMembers, base = RoomDatabase } = {},
) {
  class TestDatabase extends base {}
  class TestDatabase_Impl extends TestDatabase {}
  defineDatabase(TestDatabase, TestDatabase_Impl, {
    format: 1,
    name: "TestDatabase",
    version,
    schema: { tables: [], ftsTables: [], views: [], ...schema },
    autoMigrations,
    members,
    privateMembers,
  });
  return TestDatabase;
}

/** Opens a database with this schema, in memory unless `path` is given. `configure` is handed the builder. */
export function openDatabase(schema, { path, driver, configure, ...definition } = {}) {
  const declared = databaseClass(schema, definition);
  const builder = path === undefined ? Room.inMemoryDatabaseBuilder(declared) : Room.databaseBuilder(declared, path);
  builder.driver(driver ?? driverFactories[driverNames[0]]());
  configure?.(builder);
  return builder.build();
}
