import { messageOf, runSteps } from "../catalogue/steps.js";
import { sameName, unquote } from "../sql-text/identifier.js";
import { statementsOf } from "../sql-text/statements.js";
import { tokenize } from "../sql-text/tokens.js";
import type { Migration, Sql, SqlRunner } from "../types.js";
import { renameUnchecked } from "./rebuild.js";

/**
 * Runs a hand-written step. The usual rebuild (create, copy, drop, rename) works on Android even if a view or trigger
 * names the table. Elsewhere SQLite refuses the rename, because that table is missing just then; here it does not.
 */
export async function runHandWritten(step: Pick<Migration, "migrate">, db: SqlRunner): Promise<void> {
  // A script takes several calls here, and must still not be overtaken by the next one.
  let last: Promise<unknown> = Promise.resolve();
  let returned = false;
  const unheard: unknown[] = [];
  const inTurn = <Result>(work: () => Promise<Result>): Promise<Result> =>
    new Promise((resolve, reject) => {
      last = last.then(work).then(resolve, (error: unknown) => (returned ? unheard.push(error) : reject(error)));
    });
  try {
    await step.migrate({
      exec: (statement) => inTurn(() => exec(db, statement)),
      query: (statement) => inTurn(() => db.query(statement)),
    });
  } finally {
    // Statements that the step did not await belong to it, and so do their failures.
    returned = true;
    for (let awaited; awaited !== last;) await (awaited = last);
    returned = false;
  }
  if (unheard.length > 0) throw unheard[0];
}

async function exec(db: SqlRunner, statement: string | Sql): Promise<void> {
  const script = typeof statement === "string" ? statement : statement?.parameters?.length === 0 && statement.sql;
  if (!script || !/\brename\s+to\b/i.test(script)) return db.exec(statement);
  for (const { sql } of statementsOf(script)) {
    try {
      await db.exec(sql);
    } catch (error) {
      const missing = /error in (?:view|trigger) .*: no such table: (?:main\.)?(.*)/.exec(messageOf(error))?.[1];
      const [rename, to, target] = tokenize(sql)
        .slice(-3)
        .map(({ raw }) => raw);
      if (!missing || !sameName(`${rename} ${to}`, "rename to") || !sameName(missing, unquote(target!))) throw error;
      await runSteps(db, renameUnchecked(sql));
    }
  }
}
