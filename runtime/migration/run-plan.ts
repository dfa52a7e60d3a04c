import { RoomError } from "../error.js";
import type { SqlRunner } from "../types.js";
import type { Plan } from "./plan.js";

export async function runPlan(_db: SqlRunner, _plan: Plan): Promise<void> {
  throw new RoomError("UNSUPPORTED", "Automatic migrations are not available yet.");
}
