import { quote } from "../sql-text/identifier.js";
import type { Binder, ConflictStrategy } from "./descriptors.js";
import { conflictClause, keyPositions, repeated, valuesClause } from "./write-sql.js";

/** The UPDATE or DELETE that finds rows by their keys. */
export interface ChangeShape {
  /** The positions of the values that it binds: those to set, then the key. */
  readonly given: readonly number[];
  sql(size: number): string;
}

export function changeShape(binder: Binder, kind: "update" | "delete", onConflict?: ConflictStrategy): ChangeShape {
  const key = keyPositions(binder);
  const others = kind === "update" ? [...binder.columns.keys()].filter((position) => !key.includes(position)) : [];
  const given = [...others, ...key];
  const table = quote(binder.entity.table);
  const names = given.map((position) => quote(binder.columns[position]!.name));

  function updateSql(size: number): string {
    const pairs = names.map((name, index) => `${name} = ${size === 1 ? "?" : `ts_room_new.column${index + 1}`}`);
    const where = pairs.splice(-key.length).map((pair) => `${table}.${pair}`);
    // With nothing to set, the statement still counts the rows that exist.
    const set = pairs.join(", ") || `${names[0]} = ${table}.${names[0]}`;
    const from = size === 1 ? "" : ` FROM (${valuesClause(size, names.length)}) AS ts_room_new`;
    return `UPDATE${conflictClause(onConflict)} ${table} SET ${set}${from} WHERE ${where.join(" AND ")}`;
  }

  // The names are qualified, since SQLite may read a bare one that matches no column as a string.
  function deleteSql(size: number): string {
    const where =
      key.length === 1 && size > 1
        ? `${table}.${names[0]} IN (${repeated("?", size)})`
        : repeated(names.map((name) => `${table}.${name} = ?`).join(" AND "), size, " OR ");
    return `DELETE FROM ${table} WHERE ${where}`;
  }

  const texts: string[] = [];
  return { given, sql: (size) => (texts[size] ??= kind === "update" ? updateSql(size) : deleteSql(size)) };
}
