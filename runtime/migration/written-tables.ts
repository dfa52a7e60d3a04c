// Tells which tables hand-written SQL may write to, so that an upgrade need not read all the others.

import { isOurs, type LiveObject } from "../catalogue/objects.js";
import type { Sql, SqlRunner } from "../types.js";

/** No value changes by a statement that starts in one of these ways. */
const KEEPS_VALUES =
  /^\s*(select|pragma|(create|drop)\s+(unique\s+)?(index|view)|alter\s+table\s+(\w+|"\w+"|`\w+`)\s+add)\s|^\s*$/i;

/** Errs on the safe side: whatever the text of a statement or of a trigger names may be written to. */
export function mayWriteTo(script: string, objects: readonly LiveObject[]): (table: string) => boolean {
  // A semicolon in a string splits too often, but each statement still starts a part.
  if (script.split(";").every((part) => KEEPS_VALUES.test(part))) return () => false;
  const indirect = objects.filter(({ type, name }) => type === "trigger" && !isOurs(name)).map(({ sql }) => sql);
  const text = [script, ...indirect].join("\n").toLowerCase();
  return (table) => /['"`]/.test(table) || text.includes(table.toLowerCase());
}

/** A runner that awaits `before` ahead of each statement. */
export function announcing(db: SqlRunner, before: (script: string) => Promise<void>): SqlRunner {
  const announce = (statement: string | Sql): Promise<void> =>
    before(typeof statement === "string" ? statement : String(statement?.sql));
  return {
    exec: (statement) => announce(statement).then(() => db.exec(statement)),
    query: (statement) => announce(statement).then(() => db.query(statement)),
  };
}
