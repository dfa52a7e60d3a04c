import type { RawRow, Session } from "../connection/session.js";
import { quote } from "../sql-text/identifier.js";
import { flatten, locatorOf, repeated, resultList, rowsPerStatement, type Values } from "./write-sql.js";
import type { Entity } from "./descriptors.js";

/** For each of `rows`, whose key stands at `key`, those columns of the stored row, if there is one. */
export async function lookUp(
  session: Session,
  entity: Entity,
  columns: readonly string[],
  rows: readonly Readonly<Values>[],
  key: readonly number[],
): Promise<(RawRow | undefined)[]> {
  const found = Array<RawRow | undefined>(rows.length).fill(undefined);
  const on = locatorOf(entity).map((column, index) => `t.${quote(column)} = k.column${index + 2}`);
  for (let at = 0, size = 0; at < rows.length; at += size) {
    size = rowsPerStatement(session.maxParameters, rows.length - at, key.length);
    // Each key carries its place, so that SQLite does the comparing, under the column's own collation.
    const keys = Array.from({ length: size }, (_, place) => `(${place}, ${repeated("?", key.length)})`);
    const sql =
      `SELECT ${resultList(columns, "t.")}, k.column1 AS place FROM (VALUES ${keys.join(", ")}) AS k ` +
      `CROSS JOIN ${quote(entity.table)} AS t ON ${on.join(" AND ")}`;
    for (const row of await session.read(sql, flatten(rows, at, size, key))) found[at + Number(row.at(-1))] = row;
  }
  return found;
}
