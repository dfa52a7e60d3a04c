import type { RawRow } from "../../connection/session.js";
import { RoomError } from "../../error.js";

/** The key columns of each table whose name starts the text. A libSQL server cannot order inside an aggregate. */
const KEY_COLUMNS = `
  SELECT t.schema, t.name AS owner, c.name FROM pragma_table_list AS t
  LEFT JOIN pragma_table_info(t.name, t.schema) AS c ON c.pk
  WHERE instr(?, t.name || '.') = 1 ORDER BY c.pk`;

/** Without extended codes, only the columns that the message names tell a primary key from a unique index. */
export async function rethrowRefined(
  error: RoomError,
  read: (sql: string, parameters: string[]) => Promise<RawRow[]>,
): Promise<never> {
  if (error.constraint !== "UNIQUE") throw error;
  const named = error.message.slice("UNIQUE constraint failed: ".length);
  const columns = await read(KEY_COLUMNS, [named]).catch(() => []);
  const keyOf = ([schema, table]: RawRow) =>
    columns.filter((row) => row[0] === schema && row[1] === table).map((row) => `${table}.${row[2]}`);
  if (!columns.some((row) => named === `${row[1]}.rowid` || named === keyOf(row).join(", "))) throw error;
  throw new RoomError("CONSTRAINT", error.message, { cause: error.cause, constraint: "PRIMARY_KEY" });
}
