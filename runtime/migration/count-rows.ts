import { listObjects } from "../catalogue/objects.js";
import { read, type Steps } from "../catalogue/steps.js";
import { readFts, readTable } from "../schema/introspect.js";
import { findNamed, quote } from "../sql-text/identifier.js";

/** The rows of a table for which a condition holds. */
export interface RowFilter {
  readonly table: string;
  /** The columns that the condition names. If the file lacks one, no row counts. */
  readonly columns: readonly string[];
  readonly condition: string;
}

// Within the tightest limits among the engines, those of Durable Objects.
const COUNTS_PER_SCAN = 30;
const STATEMENT_LENGTH = 90_000;

/** Counts in SQL, with as few scans and statements as the engines allow. The counts are in the order of the filters. */
export function* countRows(filters: readonly RowFilter[]): Steps<number[]> {
  if (filters.length === 0) return [];
  const statements: RowFilter[][][] = [];
  let length = Infinity;
  for (const scan of yield* scansFor(filters)) {
    const size = scanSql(scan).length;
    if (length + size > STATEMENT_LENGTH) {
      statements.push([]);
      length = 0;
    }
    length += size + 4;
    statements.at(-1)!.push(scan);
  }
  const counts = new Map<RowFilter, number>();
  for (const scans of statements) {
    const rows = yield* read(`VALUES ${scans.map((scan) => `(${scanSql(scan)})`).join(", ")}`);
    for (const [at, scan] of scans.entries()) {
      const found = JSON.parse(String(Object.values(rows[at]!)[0])) as number[];
      scan.forEach((filter, position) => counts.set(filter, found[position]!));
    }
  }
  return filters.map((filter) => counts.get(filter) ?? 0);
}

function scanSql(scan: readonly RowFilter[]): string {
  const counts = scan.map(({ condition }) => `count(*) FILTER (WHERE ${condition})`);
  return `(SELECT json_array(${counts.join(", ")}) FROM ${quote(scan[0]!.table)})`;
}

function* scansFor(filters: readonly RowFilter[]): Steps<RowFilter[][]> {
  const objects = yield* listObjects();
  const byTable = new Map<string, RowFilter[]>();
  for (const filter of filters) byTable.set(filter.table, [...(byTable.get(filter.table) ?? []), filter]);
  const scans: RowFilter[][] = [];
  for (const [table, wanted] of byTable) {
    const live: readonly { name: string }[] | undefined = (
      readFts(objects, table) ?? (yield* readTable(objects, table))
    )?.columns;
    const possible = wanted.filter(({ columns }) => live && columns.every((name) => findNamed(live, name)));
    for (let at = 0; at < possible.length; at += COUNTS_PER_SCAN) scans.push(possible.slice(at, at + COUNTS_PER_SCAN));
  }
  return scans;
}

/** "1 row", "2 rows". */
export const rowsText = (count: number): string => `${count} ${count === 1 ? "row" : "rows"}`;
