import { RoomError } from "../../error.js";

const KEY_OWNERS = `
  SELECT 1 FROM pragma_table_list AS t
  WHERE instr(?1, t.name || '.') = 1 AND ?1 IN (t.name || '.rowid', (
    SELECT group_concat(t.name || '.' || c.name, ', ' ORDER BY c.pk)
    FROM pragma_table_info(t.name, t.schema) AS c WHERE c.pk))`;

/** Without extended codes, only the columns that the message names tell a primary key from a unique index. */
export async function rethrowRefined(
  error: RoomError,
  select: (sql: string, parameters: string[]) => Promise<unknown[]>,
): Promise<never> {
  if (error.constraint !== "UNIQUE") throw error;
  const columns = error.message.slice("UNIQUE constraint failed: ".length);
  const owners = await select(KEY_OWNERS, [columns]).catch(() => []);
  if (owners.length === 0) throw error;
  throw new RoomError("CONSTRAINT", error.message, { cause: error.cause, constraint: "PRIMARY_KEY" });
}
