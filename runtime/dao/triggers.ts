import { triggersOn, type DatabaseName } from "../catalogue/objects.js";
import type { Session } from "../connection/session.js";
import { RoomError } from "../error.js";
import type { Entity } from "./descriptors.js";

/** Whether the table has triggers, TEMP ones too. Ours do not count: they neither change a row nor care for order. */
export async function hasTriggers(session: Session, { table }: Entity): Promise<boolean> {
  const ask = async (databases: DatabaseName[]) =>
    (await session.read(triggersOn(table, databases).sql, [], true)).length > 0;
  try {
    return await ask(["main", "temp"]);
  } catch (error) {
    // An engine without TEMP objects may refuse the question.
    if (error instanceof RoomError && (error.code === "UNSUPPORTED" || error.code === "SQL")) return ask(["main"]);
    throw error;
  }
}
