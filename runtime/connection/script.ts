import { RoomError } from "../error.js";
import type { Operation, Scope } from "./scope.js";
import { excerpt, type Statement } from "../sql-text/statements.js";

const isEnding = (verb: string) => verb === "commit" || verb === "end" || verb === "rollback";
export const controlsTransaction = (verb: string): boolean => verb === "begin" || isEnding(verb);
export const changesSchema = (verb: string): boolean => verb === "create" || verb === "drop" || verb === "alter";

export const strayTransaction = (): RoomError =>
  new RoomError(
    "SQL",
    "A transaction written in SQL must begin and end within one exec(), outside any other transaction or " +
      "migration. Use withTransaction() instead.",
  );

/** Runs a script as one turn at the lock. It may hold whole transactions, but leaves none open and ends none of ours. */
export function runScript(scope: Scope, statements: readonly Statement[], exec: Operation<void>): Promise<void> {
  let open = false;
  for (const { sql, verb, binds } of statements) {
    if (binds) throw new RoomError("SQL", `No values were given for the placeholders\n  in: ${excerpt(sql)}`);
    if (!controlsTransaction(verb)) continue;
    if (scope.depth > 0 || open !== isEnding(verb)) throw strayTransaction();
    open = !open;
  }
  if (open) throw strayTransaction();

  const { connection, readOnly, tracker } = scope.line;
  const control: Partial<Record<string, Operation<void>>> = {
    begin: () => connection.begin(0, !readOnly),
    commit: () => connection.commit(0),
    end: () => connection.commit(0),
    rollback: () => connection.rollback(0),
  };
  const mayOpen = scope.depth === 0 && statements.some(({ verb }) => verb === "begin" || verb === "savepoint");

  return scope.exclusively(async () => {
    try {
      for (const { sql, verb } of statements) {
        if (tracker?.stale && !changesSchema(verb)) await tracker.install(scope);
        await scope.attempt(controlsTransaction(verb) ? control[verb]! : exec, sql);
        if (changesSchema(verb) || verb === "rollback" || verb === "savepoint") tracker?.schemaChanged(scope);
      }
      if (mayOpen && (await connection.inTransaction())) throw strayTransaction();
      if (tracker?.stale) await tracker.install(scope);
    } catch (error) {
      if (mayOpen && (await connection.inTransaction())) {
        await connection.rollback(0);
        tracker?.schemaChanged(scope);
      }
      throw error;
    }
  }, true);
}
