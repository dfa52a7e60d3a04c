import type { Catalog, CatalogOptions, SchemaProblem } from "./analysis.js";
import { analyze } from "./analyze.js";
import { completionScope } from "./completion.js";
import { queryPlan } from "./query-plan.js";
import { loadFullTextTable, loadIndices, loadTable } from "./schema/load-tables.js";
import { loadViews } from "./schema/load-views.js";
import { SchemaWorld } from "./schema/world.js";

/** Loads a schema into a real SQLite, against which statements can then be analysed. */
export function openCatalog(options: CatalogOptions): Catalog {
  const { tables, ftsTables, views } = options.schema;
  const world = new SchemaWorld(options);
  const problems: SchemaProblem[] = [
    ...tables.flatMap((table) => loadTable(table, world)),
    ...ftsTables.flatMap((table) => loadFullTextTable(table, world)),
    ...tables.filter(({ name }) => world.has(name)).flatMap((table) => loadIndices(table, world)),
    ...loadViews(views, world),
  ];
  return {
    problems,
    findings: world.findings,
    analyze: (sql, analyzeOptions) => analyze(sql, world, analyzeOptions),
    queryPlan: (sql) => queryPlan(sql, world),
    scope: (sql, offset) => completionScope(sql, offset, world),
    close: () => world.engine.close(),
  };
}
