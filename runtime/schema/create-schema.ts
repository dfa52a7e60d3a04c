import { findNamed } from "../sql-text/identifier.js";
import { createOrdinarySql } from "./ddl.js";
import { createFtsTableSql, createFtsTriggersSql } from "./fts-ddl.js";
import type { Schema } from "./schema.js";

/** Every statement that makes the schema in an empty database, in order. */
export function createSchemaSql(schema: Schema): string[] {
  return [
    ...createOrdinarySql(schema),
    ...schema.ftsTables.flatMap((fts) => [
      createFtsTableSql(fts),
      ...createFtsTriggersSql(fts, findNamed(schema.tables, fts.content ?? "")),
    ]),
  ];
}
