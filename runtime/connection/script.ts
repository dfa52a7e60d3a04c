import { RoomError } from "../error.js";
import { excerpt, isWriting, type Statement } from "../sql-text/statements.js";
import { changesSchema, controlsTransaction, endsTransaction } from "../sql-text/verbs.js";
import type { SqlValue } from "../types.js";
import type { Operation } from "./operation.js";
import type { ConnectionPool } from "./pool.js";
import type { StatementQueue } from "./statement-queue.js";

export const strayTransaction = (): RoomError =>
  new RoomError(
    "SQL",
    "A transaction written in SQL must begin and end within one exec(), outside any other transaction or " +
      "migration. Use withTransaction() instead.",
  );

/** A script may hold whole transactions, but leaves none open and ends none of ours. */
export function checkScript(statements: readonly Statement[], depth: number): void {
  let open = false;
  for (const { sql, verb, binds } of statements) {
    if (binds) throw new RoomError("SQL", `No values were given for the placeholders\n  in: ${excerpt(sql)}`);
    if (!controlsTransaction(verb)) continue;
    if (depth > 0 || open !== endsTransaction(verb)) throw strayTransaction();
    open = !open;
  }
  if (open) throw strayTransaction();
}

/** Statements of any kind, and how to run each. */
export interface Script<T> {
  readonly statements: readonly Statement[];
  readonly operation: Operation<T>;
  readonly parameters: readonly SqlValue[];
  readonly signal: AbortSignal | undefined;
}

/** Runs a script as one turn at the lock, and gives the result of its last statement. */
export function runScript<T>(pool: ConnectionPool, queue: StatementQueue, script: Script<T>): Promise<T | undefined> {
  const { statements, operation, parameters, signal } = script;
  const { connection } = queue;
  const { observer } = connection;
  const rollBack: Operation<void> = (driver) => driver.rollback(0);
  const control = (verb: string): Operation<void> => {
    if (verb === "rollback") return rollBack;
    return (driver) => (verb === "begin" ? driver.begin(0, !connection.options.readOnly) : driver.commit(0));
  };
  const mayOpen = queue.depth === 0 && statements.some(({ verb }) => verb === "begin" || verb === "savepoint");

  const run = async () => {
    let result: T | undefined;
    try {
      for (const statement of statements) {
        const { sql, verb } = statement;
        const attempt = () => queue.attemptUntil(signal, operation, sql, parameters);
        if (observer?.needsPreparing && !changesSchema(verb)) await observer.prepare(queue);
        if (controlsTransaction(verb)) await queue.attempt(control(verb), "");
        else result = await (isWriting(verb) ? attempt() : pool.configure(statement, queue, attempt));
        if (changesSchema(verb) || /^(rollback|savepoint|attach)$/.test(verb)) connection.schemaChanged(queue);
      }
      if (mayOpen && (await connection.driver.inTransaction())) throw strayTransaction();
      if (observer?.needsPreparing) await observer.prepare(queue);
      return result;
    } catch (error) {
      if (mayOpen) {
        // It fails where SQLite has rolled back by itself.
        await Promise.resolve(queue.attempt(rollBack, "")).catch(() => {});
        connection.schemaChanged(queue);
      }
      throw error;
    }
  };
  return queue.exclusively(run, true, signal);
}
