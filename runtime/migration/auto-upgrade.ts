import { findObject, listObjects } from "../catalogue/objects.js";
import type { Steps } from "../catalogue/steps.js";
import { shortList } from "../schema/differences.js";
import { readTable } from "../schema/introspect.js";
import type { Schema, TableSchema } from "../schema/schema.js";
import { findNamed } from "../sql-text/identifier.js";
import { pairTables, type Obstacle } from "./pair-tables.js";
import { migrateSchema } from "./planner.js";
import { refusal } from "./refusal.js";

/** Makes every change that loses nothing. `known` is what was declared in the file, as far as anyone can tell. */
export function* autoUpgrade(known: Schema | undefined, after: Schema): Steps {
  const before = yield* stillInFile(known ?? { tables: [], ftsTables: [], views: [] });
  // A computed column holds nothing that could be lost.
  const computed = before.tables.map(({ name, columns }): [string, string[]] => {
    const next = findNamed(after.tables, name)?.columns ?? [];
    return [name, columns.filter((old) => old.generated && !findNamed(next, old.name)).map((old) => old.name)];
  });
  const transition = pairTables(before, after, { deleteColumns: Object.fromEntries(computed) });
  const losses = transition.obstacles.flatMap(lossOf);
  if (losses.length > 0) {
    throw refusal(`It would lose or misread data:${shortList(losses)}\nAdd a migration that says what to do.`);
  }
  yield* migrateSchema(transition);
}

function lossOf(obstacle: Obstacle): string[] {
  switch (obstacle.kind) {
    case "vanishedTable":
      return [`table ${obstacle.table} is no longer declared`];
    case "vanishedColumn":
      return [`column ${obstacle.table}.${obstacle.column} is no longer declared as a stored column`];
    // That depends on the rows: SQLite objects if one of them has no value.
    case "required":
      return [];
    default: {
      const { table, column, before = "plain", after = "plain" } = obstacle;
      return [`column ${table}.${column} changes its stored form from ${before} to ${after}`];
    }
  }
}

/** What a hand-written migration has removed already cannot vanish any more. */
function* stillInFile(schema: Schema): Steps<Schema> {
  const objects = yield* listObjects();
  const tables: TableSchema[] = [];
  for (const table of schema.tables) {
    const live = yield* readTable(objects, table.name);
    if (live) tables.push({ ...table, columns: table.columns.filter(({ name }) => findNamed(live.columns, name)) });
  }
  return { ...schema, tables, ftsTables: schema.ftsTables.filter(({ name }) => findObject(objects, name)) };
}
