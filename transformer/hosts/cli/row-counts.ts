import { isPlatformTable, listObjects } from "../../../runtime/catalogue/objects.js";
import { runSteps } from "../../../runtime/catalogue/steps.js";
import { readFts } from "../../../runtime/schema/introspect.js";
import { quote } from "../../../runtime/sql-text/identifier.js";
import type { SqlRunner } from "../../../runtime/types.js";

export type RowCounts = ReadonlyMap<string, number>;

/** Of each table that holds the user's rows, declared or not. A full-text index with `content` holds none. */
export async function countRows(db: SqlRunner): Promise<RowCounts> {
  const objects = await runSteps(db, listObjects());
  const tables = await db.query("SELECT name, type FROM pragma_table_list WHERE schema = 'main'");
  const counts = new Map<string, number>();
  for (const { name, type } of tables as { name: string; type: string }[]) {
    const fts = type === "virtual" ? readFts(objects, name) : undefined;
    const holdsRows = fts ? fts.content === undefined : type === "table";
    if (!holdsRows || /^(sqlite|ts_room)_/.test(name) || isPlatformTable(name)) continue;
    const [row] = await db.query(`SELECT count(*) AS rows FROM main.${quote(name)}`);
    counts.set(name, Number(row!["rows"]));
  }
  return counts;
}

/** A table that is absent on one side has a dash there. */
export function printRowCounts(before: RowCounts, after: RowCounts): string {
  const rows = [...new Set([...before.keys(), ...after.keys()])].sort().map((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    const change = was === undefined || is === undefined || was === is ? "" : `${is > was ? "+" : ""}${is - was}`;
    return [name, String(was ?? "-"), String(is ?? "-"), change];
  });
  const table = [["Rows", "before", "after", ""], ...rows];
  const widthOf = (column: number): number => Math.max(...table.map((row) => row[column]!.length));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widthOf(0)) : cell.padStart(widthOf(column));
  return table.map((row) => `${row.map(pad).join("  ").trimEnd()}\n`).join("");
}
