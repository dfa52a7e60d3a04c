import { RoomError } from "../error.js";
import { runSteps } from "../schema/steps.js";
import type { SqlRunner } from "../types.js";
import type { Plan } from "./plan.js";
import { migrateSchema } from "./planner.js";

export async function runPlan(db: SqlRunner, plan: Plan): Promise<void> {
  if (plan.format !== 1) {
    throw new RoomError("UNSUPPORTED", "This migration was compiled by a newer ts-room. Update the one that runs it.");
  }
  await runSteps(db, migrateSchema(plan));
}
