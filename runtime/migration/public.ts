export type { Hints as MigrationHints } from "./plan.js";
