import { RoomError } from "../error.js";
import { quote } from "../sql-text/identifier.js";
import type { Schema } from "../schema/schema.js";
import type { Session } from "./session.js";

/** Empties the declared tables. The session is a transaction. */
export async function clearTables(session: Session, { tables, ftsTables }: Schema): Promise<void> {
  // It lasts until the commit, so neither the order of the tables nor a cycle among them matters.
  await session.exec("PRAGMA defer_foreign_keys = ON");
  const holders = [...tables, ...ftsTables.filter((table) => table.content === undefined)];
  // A trigger may fill a table that has been emptied already.
  for (let pass = 0, deleted = true; deleted; pass++) {
    if (pass > holders.length + 1) {
      throw new RoomError("CONSTRAINT", "Triggers keep refilling the tables.", { constraint: "TRIGGER" });
    }
    deleted = false;
    for (const { name } of holders) {
      if ((await session.write(`DELETE FROM ${quote(name)}`, [])).changes > 0) deleted = true;
    }
  }
  for (const { name, content } of ftsTables) {
    if (content !== undefined) await session.exec(`INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')`);
  }
}
