import type { BoundSql } from "../connection/list.js";
import type { Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import type { SqlValue } from "../types.js";
import { asWritten } from "../values/bad-value.js";
import type { Statement } from "./descriptors.js";

/** Its parameters are its own, so that they can be encrypted in place. */
export interface BoundStatement extends BoundSql {
  readonly parameters: SqlValue[];
}

/** A page binds its limit and offset after all other values. */
const KEPT_FOR_PAGING = 2;

/** Takes the values out of a method's arguments, and fills the holes of its SQL. */
export function bindStatement(session: Session, statement: Statement, args: readonly unknown[]): BoundStatement {
  try {
    return fillStatement(session, statement, args);
  } catch (error) {
    throw asWritten(error);
  }
}

function fillStatement(session: Session, statement: Statement, args: readonly unknown[]): BoundStatement {
  const parameters = statement.bind ? copyBlobs(statement.bind(...(args as never[]))) : [];
  const pieces = statement.sql;
  if (typeof pieces === "string") return { sql: pieces, parameters };
  const holes = statement.holes?.(...(args as never[])) ?? [];
  let sql = pieces[0]!;
  for (const [index, hole] of holes.entries()) {
    if (typeof hole === "string") sql += hole;
    else {
      const room = session.maxParameters - parameters.length - (holes.length - index - 1) - KEPT_FOR_PAGING;
      const list = statement.expand!(hole, parameters.length + 1, Math.max(room, 1));
      parameters.push(...copyBlobs([...list.parameters]));
      sql += list.sql;
    }
    sql += pieces[index + 1];
  }
  return { sql, parameters };
}

/** Encrypts in place. */
export function encryptParameters(
  session: Session,
  statement: Pick<Statement, "encryptedParameters">,
  parameters: SqlValue[],
): Promise<void> {
  return convertColumns("encrypt", session.fieldKey, [parameters], statement.encryptedParameters!);
}

/** A statement may have to wait for its turn, and its caller may reuse a buffer meanwhile. */
export function copyBlobs<Values extends (SqlValue | undefined)[]>(values: Values): Values {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value === "object" && value) values[index] = new Uint8Array(value);
  }
  return values;
}

/** Binds now, and gives or throws the outcome when asked: for calls that have no promise to reject yet. */
export function settled<T>(compute: () => T): () => T {
  try {
    const value = compute();
    return () => value;
  } catch (error) {
    return () => {
      throw asWritten(error);
    };
  }
}
