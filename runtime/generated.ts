// For generated code only. Its contract is versioned by `DatabaseDefinition.format`, not promised to programs.

export type { Session } from "./connection/session.js";
export * from "./dao/index.js";
export { asMethod, inTransaction } from "./dao/members.js";
export { defineDatabase } from "./database.js";
export { autoMigration } from "./migration/auto-migration.js";
export * from "./values/index.js";
