export type { MigrationProgress } from "../types.js";
