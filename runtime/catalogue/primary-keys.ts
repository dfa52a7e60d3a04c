import { literal } from "../sql-text/identifier.js";
import type { CatalogueQuery } from "./query.js";

/**
 * Whether these columns, spelt as in SQLite's message of a failed constraint (`pair.a, pair.b`), are the primary key or
 * the rowid of a table. TEMP and attached tables count too. Needs SQLite 3.37.
 */
export function isPrimaryKey(columns: string): CatalogueQuery<boolean> {
  return {
    // The names are joined below, because a libSQL server cannot order inside an aggregate.
    sql: `SELECT t.schema AS c0, t.name AS c1, c.name AS c2
FROM pragma_table_list t LEFT JOIN pragma_table_info(t.name, t.schema) c ON c.pk > 0
WHERE instr(${literal(columns)}, t.name || '.') = 1 ORDER BY c.pk`,
    resultOf: (rows) =>
      rows.some(([database, table]) => {
        const key = rows.filter((row) => row[0] === database && row[1] === table).map((row) => `${table}.${row[2]}`);
        return columns === `${table}.rowid` || columns === key.join(", ");
      }),
  };
}
