// What SQLite's pragmas say about tables. As table-valued functions they answer for all tables in one statement, which
// matters where each statement is a request to a server.

import { foldCase, literal } from "../sql-text/identifier.js";
import type { CatalogueQuery } from "./query.js";

export interface IndexTerm {
  /** `null` for an expression. */
  readonly column: string | null;
  readonly descending: boolean;
  readonly collation: string;
}

export interface ListedIndex {
  readonly name: string;
  readonly unique: boolean;
  /** It stands behind the primary key. */
  readonly isKey: boolean;
  readonly terms: IndexTerm[];
}

export interface TableKeys {
  readonly primaryKey: string[];
  /** In the order of creation, with those behind keys and UNIQUE constraints. */
  readonly indices: ListedIndex[];
}

/** A pragma fails on a virtual table whose module is missing, and on the tables that Cloudflare keeps to itself. */
const IS_ORDINARY =
  "t.type = 'table' AND t.sql NOT GLOB 'CREATE VIRTUAL*' AND t.name NOT GLOB 'sqlite_*' AND lower(t.name) NOT GLOB '_cf_*'";

type KeyRow = [
  table: string,
  index: string | null,
  unique: number,
  origin: string,
  column: string | null,
  descending: number,
  collation: string,
];

/** The keys and indices of each ordinary table in the file that has any, by its folded name. */
export const keysOfTables: CatalogueQuery<ReadonlyMap<string, TableKeys>> = {
  sql: `SELECT t.name AS c0, NULL AS c1, 1 AS c2, 'pk' AS c3, c.name AS c4, 0 AS c5, NULL AS c6, 0 AS c7, c.pk AS c8
FROM sqlite_master t CROSS JOIN pragma_table_info(t.name, 'main') c WHERE ${IS_ORDINARY} AND c.pk > 0
UNION ALL SELECT t.name, i.name, i.[unique], i.origin, x.name, x.[desc], x.coll, -i.seq, x.seqno
FROM sqlite_master t CROSS JOIN pragma_index_list(t.name, 'main') i CROSS JOIN pragma_index_xinfo(i.name, 'main') x
WHERE ${IS_ORDINARY} AND x.[key] ORDER BY 8, 9`,
  resultOf(rows) {
    const tables = new Map<string, TableKeys>();
    for (const [table, name, unique, origin, column, descending, collation] of rows as readonly KeyRow[]) {
      const keys = tables.get(foldCase(table)) ?? { primaryKey: [], indices: [] };
      tables.set(foldCase(table), keys);
      if (name === null) {
        keys.primaryKey.push(column!);
        continue;
      }
      if (keys.indices.at(-1)?.name !== name) {
        keys.indices.push({ name, unique: unique === 1, isKey: origin === "pk", terms: [] });
      }
      keys.indices.at(-1)!.terms.push({ column, descending: descending === 1, collation });
    }
    return tables;
  },
};

/** For each foreign key in the file, the table that has it and the one that it refers to. */
export const foreignKeyLinks: CatalogueQuery<{ child: string; parent: string }[]> = {
  sql: `SELECT t.name AS c0, k.[table] AS c1
FROM sqlite_master t CROSS JOIN pragma_foreign_key_list(t.name, 'main') k WHERE ${IS_ORDINARY} AND k.seq = 0`,
  resultOf: (rows) => rows.map(([child, parent]) => ({ child: child as string, parent: parent as string })),
};

/** The columns that `*` stands for in a table or view. Without `database`, it is found as a statement would find it. */
export function columnsOf(table: string, database?: string): CatalogueQuery<{ name: string; generated: boolean }[]> {
  const names = database === undefined ? [table] : [table, database];
  return {
    sql: `SELECT name, hidden FROM pragma_table_xinfo(${names.map(literal)}) WHERE hidden <> 1`,
    resultOf: (rows) => rows.map(([name, hidden]) => ({ name: name as string, generated: hidden !== 0 })),
  };
}

/** The tables in which virtual tables keep their data. Needs SQLite 3.37. */
export const shadowTables: CatalogueQuery<string[]> = {
  sql: "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow'",
  resultOf: (rows) => rows.map(([name]) => name as string),
};
