import { isPrimaryKey } from "../../catalogue/primary-keys.js";
import type { RawRow } from "../../connection/driver.js";
import { RoomError } from "../../error.js";

/** Without extended codes, only the columns that the message names tell a primary key from a unique index. */
export async function rethrowRefined(error: RoomError, read: (sql: string) => Promise<RawRow[]>): Promise<never> {
  if (error.constraint !== "UNIQUE") throw error;
  const question = isPrimaryKey(error.message.slice("UNIQUE constraint failed: ".length));
  if (!question.resultOf(await read(question.sql).catch(() => []))) throw error;
  throw new RoomError("CONSTRAINT", error.message, { cause: error.cause, constraint: "PRIMARY_KEY" });
}
