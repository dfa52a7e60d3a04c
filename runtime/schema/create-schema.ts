import { findNamed } from "../sql-text/identifier.js";
import { createOrdinarySql } from "./ddl.js";
import { createFtsTableSql, createFtsTriggersSql } from "./fts-ddl.js";
import { createRowidMarkerSql } from "./fts-rowids.js";
import type { FtsTableSchema, Schema } from "./schema.js";

/** Every statement that makes the schema in an empty database, in order. */
export function createSchemaSql(schema: Schema): string[] {
  return [...createOrdinarySql(schema), ...schema.ftsTables.flatMap((fts) => createFtsSql(fts, schema))];
}

function createFtsSql(fts: FtsTableSchema, { tables }: Schema): string[] {
  const table = findNamed(tables, fts.content ?? "");
  const key = table?.primaryKey.length === 1 ? findNamed(table.columns, table.primaryKey[0]!) : undefined;
  const content = table && { ...table, keyIsRowid: key?.type === "INTEGER" };
  return [
    createFtsTableSql(fts),
    ...(content ? createRowidMarkerSql(fts.name, content) : []),
    ...createFtsTriggersSql(fts, content),
  ];
}
