// What gives away the tool that made a file: the tables in which it keeps its own books.

import type { TimeUnit } from "../../runtime/schema/meaning.js";
import type { TableSchema } from "../../runtime/schema/schema.js";

export interface Tool {
  /** The names of its tables, in lower case. */
  readonly tables: readonly string[];
  /** For a table whose name an application might use too: its columns. */
  readonly columns?: string;
  /** How it stores times, where the values leave that open. */
  readonly unit?: TimeUnit;
}

const MICROSECONDS = "YYYY-MM-DD HH:MM:SS[.SSSSSS]";
const TYPEORM = "YYYY-MM-DD HH:MM:SS.SSS";

const TOOLS: readonly Tool[] = [
  { tables: ["_prisma_migrations"], unit: "milliseconds" },
  { tables: ["sequelizemeta", "sequelizedata"], unit: "YYYY-MM-DD HH:MM:SS.SSS +00:00" },
  { tables: ["typeorm_metadata"], unit: TYPEORM },
  { tables: ["migrations"], columns: "id,timestamp,name", unit: TYPEORM },
  { tables: ["django_migrations", "ar_internal_metadata"], unit: MICROSECONDS },
  { tables: ["alembic_version"], unit: "YYYY-MM-DD HH:MM:SS.SSSSSS" },
  { tables: ["__efmigrationshistory", "__efmigrationslock"], unit: "YYYY-MM-DD HH:MM:SS[.FFFFFFF]" },
  // Laravel's.
  { tables: ["migrations"], columns: "id,migration,batch" },
  {
    tables: (
      "__drizzle_migrations __diesel_schema_migrations _sqlx_migrations d1_migrations databasechangelog " +
      "databasechangeloglock flyway_schema_history goose_db_version grdb_migrations knex_migrations " +
      "knex_migrations_lock kysely_migration kysely_migration_lock mikro_orm_migrations schema_migrations " +
      "seaql_migrations z_metadata z_modelcache z_primarykey"
    ).split(" "),
  },
];

/** The tool that keeps its books in this table, if one does. */
export function ownerOf({ name, columns }: TableSchema): Tool | undefined {
  const names = columns.map((column) => column.name.toLowerCase()).join();
  return TOOLS.find((tool) => tool.tables.includes(name.toLowerCase()) && (tool.columns ?? names) === names);
}

/** Core Data counts seconds from 2001, not from 1970. */
export const isOfCoreData = ({ columns }: TableSchema): boolean =>
  columns.some(({ name }) => /^Z_(PK|ENT)$/.test(name));
