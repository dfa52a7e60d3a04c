import { isPromise } from "../connection/is-promise.js";
import type { Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import type { SqlValue } from "../types.js";
import { insertedRowId } from "./collectors.js";
import type { Collector, Query, Statement } from "./descriptors.js";
import { complete, load, named, NOTHING_RELATED, present, type RowSource } from "./load.js";
import { bindStatement, type BoundStatement } from "./statement.js";

/** Runs a `@Query` that returns rows. */
export async function fetch<R>(session: Session, query: Query, args: readonly unknown[]): Promise<R> {
  try {
    const bound = bindStatement(session, query, args);
    const collector = query.collector!;
    if (query.writes) return await fetchWritten<R>(session, query, bound);
    if (query.encryptedParameters) await encrypt(session, query, bound.parameters);
    if (query.relations || query.encrypted)
      return present(query, collector, await load(session, query, sourceOf(bound, collector)));
    const rows = session.read(bound.sql, bound.parameters, collector.firstOnly);
    return collector.collect(isPromise(rows) ? await rows : rows, query.read, NOTHING_RELATED) as R;
  } catch (error) {
    throw named(error, query.method);
  }
}

function sourceOf({ sql, parameters }: BoundStatement, { firstOnly }: Collector): RowSource {
  return (reader) => reader.read(sql, parameters, firstOnly);
}

function fetchWritten<R>(session: Session, query: Query, { sql, parameters }: BoundStatement): Promise<R> {
  const collector = query.collector!;
  const work = async (writer: Session) => {
    if (query.encryptedParameters) await encrypt(writer, query, parameters);
    const rows = await writer.writeReturning(sql, parameters);
    return present<R>(query, collector, await complete(writer, query, collector.firstOnly ? rows.slice(0, 1) : rows));
  };
  // Mapping inside the transaction lets a result that does not fit its type undo the write.
  return collector === insertedRowId && !query.encryptedParameters ? work(session) : session.atomically(work);
}

/** Runs a writing `@Query` that returns nothing. */
export function execute(session: Session, statement: Statement, args: readonly unknown[]): Promise<void> {
  return run(session, statement, args, nothing);
}

/** Runs an UPDATE or DELETE, and gives the number of rows that it changed. */
export function countChanges(session: Session, statement: Statement, args: readonly unknown[]): Promise<number> {
  return run(session, statement, args, Number);
}

/** Runs a writing `@Query`, and tells whether it changed a row. */
export function changesAny(session: Session, statement: Statement, args: readonly unknown[]): Promise<boolean> {
  return run(session, statement, args, (changes) => changes > 0);
}

/** Runs an INSERT, and gives the rowid of its last row, or -1 if it wrote none. */
export function insertRow<K>(
  session: Session,
  statement: Statement,
  args: readonly unknown[],
  read: (rowId: SqlValue) => K,
): Promise<K> {
  return run(session, statement, args, (changes, rowId) => read(changes > 0 ? rowId : -1));
}

function nothing(): void {}

async function run<R>(
  session: Session,
  statement: Statement,
  args: readonly unknown[],
  finish: (changes: number, rowId: SqlValue) => R,
): Promise<R> {
  try {
    const { sql, parameters } = bindStatement(session, statement, args);
    // Encrypting takes time. Doing it in a transaction keeps the call's place in the line.
    const pending = statement.encryptedParameters
      ? session.atomically((writer) => encrypt(writer, statement, parameters).then(() => writer.write(sql, parameters)))
      : session.write(sql, parameters);
    const { changes, lastInsertRowId } = isPromise(pending) ? await pending : pending;
    return finish(changes, lastInsertRowId);
  } catch (error) {
    throw named(error, statement.method);
  }
}

function encrypt(session: Session, statement: Statement, parameters: SqlValue[]): Promise<void> {
  return convertColumns("encrypt", session.fieldKey, [parameters], statement.encryptedParameters!);
}
