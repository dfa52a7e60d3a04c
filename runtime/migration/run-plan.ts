import { runSteps, type Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import type { SqlRunner } from "../types.js";
import type { Plan } from "./plan.js";
import { migrateSchema } from "./planner.js";

export const runPlan = (db: SqlRunner, plan: Plan): Promise<void> => runSteps(db, followPlan(plan));

export function* followPlan(plan: Plan): Steps {
  if (plan.format !== 1) {
    throw new RoomError("UNSUPPORTED", "This migration was compiled by a newer ts-room. Update the one that runs it.");
  }
  yield* migrateSchema(plan);
}
