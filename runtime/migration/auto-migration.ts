import type { Migration } from "../types.js";
import type { Plan } from "./plan.js";

export interface AutoMigration extends Migration {
  readonly plan: Plan;
}

/** Makes a migration from a step that the compiler planned. Only generated code calls this. */
export function autoMigration(from: number, to: number, plan: unknown): Migration {
  const migration: AutoMigration = {
    from,
    to,
    plan: plan as Plan,
    migrate: async (db) => (await import("./run-plan.js")).runPlan(db, migration.plan),
  };
  return migration;
}
