// Runs a `@Query` that writes.

import type { CommandResult, RawRow, RunResult, Session } from "../connection/session.js";
import type { SqlValue } from "../types.js";
import { insertedRowId } from "./collectors.js";
import type { Query, Statement } from "./descriptors.js";
import { complete, NOTHING_RELATED, present } from "./load.js";
import { performWrite, type BoundWrite } from "./perform-write.js";
import { bindStatement, encryptParameters, type BoundStatement } from "./statement.js";
import type { WritePlan } from "./write-plan.js";

/** Runs a writing `@Query` that returns nothing. */
export function execute(session: Session, statement: Statement, args: readonly unknown[]): Promise<void> {
  return run(session, statement, args, nothing);
}

/** Runs an UPDATE or DELETE, and gives the number of rows that it changed. */
export function countChanges(session: Session, statement: Statement, args: readonly unknown[]): Promise<number> {
  return run(session, statement, args, changesOf);
}

/** Runs a writing `@Query`, and tells whether it changed a row. */
export function changesAny(session: Session, statement: Statement, args: readonly unknown[]): Promise<boolean> {
  return run(session, statement, args, changedAny);
}

/** Runs an INSERT, and gives the rowid of its last row, or -1 if it wrote none. */
export function insertRow<K>(
  session: Session,
  statement: Statement,
  args: readonly unknown[],
  read: (rowId: SqlValue) => K,
): Promise<K> {
  return run(session, statement, args, (results) =>
    read(changedAny(results) ? (results[0] as RunResult).lastInsertRowId : -1),
  );
}

function nothing(): void {}

export function changesOf(results: CommandResult[]): number {
  return (results[0] as RunResult).changes;
}

function changedAny(results: CommandResult[]): boolean {
  return changesOf(results) > 0;
}

function run<R>(
  session: Session,
  statement: Statement,
  args: readonly unknown[],
  finish: WritePlan<R>["finish"],
): Promise<R> {
  return performWrite(session, statement, () =>
    bindCounting(statement, bindStatement(session, statement, args), finish),
  );
}

/** A statement whose result follows from its counts. */
export function bindCounting<R>(
  statement: Pick<Statement, "encryptedParameters">,
  { sql, parameters }: BoundStatement,
  finish: WritePlan<R>["finish"],
): BoundWrite<R> {
  if (!statement.encryptedParameters) {
    return {
      commands: [{ kind: "write", sql, parameters }],
      finish,
      standalone: true,
    };
  }
  // Encrypting takes time. Doing it in a transaction keeps the call ahead of those made after it.
  return {
    async run(transaction) {
      await encryptParameters(transaction, statement, parameters);
      return finish([await transaction.write(sql, parameters)]);
    },
  };
}

/** A statement with a RETURNING clause. Its rows are mapped before the commit, so one that does not fit undoes it. */
export function bindReturning<R>(query: Omit<Query, "method">, { sql, parameters }: BoundStatement): BoundWrite<R> {
  const collector = query.collector!;
  if (!query.encryptedParameters && !query.encrypted && !query.relations) {
    return {
      commands: [{ kind: "returning", sql, parameters }],
      finish: (results) => collector.collect(results[0] as RawRow[], query.read, NOTHING_RELATED) as R,
      standalone: collector === insertedRowId,
    };
  }
  return {
    async run(transaction) {
      if (query.encryptedParameters) await encryptParameters(transaction, query, parameters);
      const rows = await transaction.writeReturning(sql, parameters);
      return present(
        query,
        collector,
        await complete(transaction, query, collector.firstOnly ? rows.slice(0, 1) : rows),
      );
    },
  };
}
