// `ts-room/testing`. It needs Node, for the exported schemas and for temporary files.

export type { ValueMakers } from "./generate-rows.js";
export { MigrationTestHelper, type MigrationTestOptions } from "./migration-test-helper.js";
export { testAllMigrations, type AllMigrationsOptions } from "./test-all-migrations.js";
