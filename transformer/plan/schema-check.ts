import { findNamed } from "../../runtime/sql-text/identifier.js";
import { spanLocation } from "../annotations/annotation.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { EntityModel } from "../model/model.js";
import type { SchemaProblem } from "../sql/analysis.js";
import { RowPlanner } from "./row-planner.js";
import type { Scope } from "./scope.js";

function locateProblem(scope: Scope, { part, span }: SchemaProblem): Location {
  const entity = scope.table(part.name);
  if (!entity) return scope.database.location;
  const { annotation } = entity;
  switch (part.kind) {
    case "table":
      return annotation.location;
    case "view":
      return spanLocation(annotation, ["sql"], span);
    case "check":
      return spanLocation(annotation, ["checks", part.index], span);
    case "index": {
      const { where } = findNamed(scope.database.schema.tables, part.name)!.indices[part.index]!;
      const position = entity.object.annotations.Entity?.options.indices?.findIndex(
        (index) => where !== undefined && index.where === where,
      );
      return spanLocation(annotation, ["indices", position ?? -1, "where"], span);
    }
    default: {
      const options = findNamed(entity.columns, part.column)?.property.annotations.ColumnInfo ?? annotation;
      return spanLocation(options, [part.kind === "default" ? "defaultValue" : part.kind], span);
    }
  }
}

/** A view's type must fit its SQL, whether or not a query reads it. */
function checkView(scope: Scope, view: EntityModel, reporter: Reporter): void {
  const columns = scope.resultsOf(view);
  if (columns.length === 0) return;
  const own = scope.catalog.analyze(view.object.annotations.DatabaseView!.options.sql);
  const planner = new RowPlanner(
    scope,
    {
      columns,
      locate: (column, property) => {
        const span =
          own.ok && column ? own.columns[columns.findIndex(({ name }) => name === column.name)]?.span : undefined;
        return span ? spanLocation(view.annotation, ["sql"], span) : (property ?? view.object).location;
      },
    },
    reporter,
  );
  planner.fill(planner.open(view.type, false));
}

/** Reports what SQLite finds wrong with the schema. */
export function checkSchema(scope: Scope, reporter: Reporter): void {
  const { problems, findings } = scope.catalog;
  for (const problem of problems) scope.report(problem, locateProblem(scope, problem), reporter);
  for (const finding of findings) {
    const { part } = finding;
    const entity = scope.table(part.name);
    const column = "column" in part ? scope.column({ table: part.name, column: part.column }) : undefined;
    const scoped = reporter
      .within(entity?.object.annotations.suppressed)
      .within(column?.property.annotations.suppressed);
    scope.report(finding, locateProblem(scope, finding), scoped);
  }
  for (const entity of scope.database.entities) if (entity.kind === "view") checkView(scope, entity, reporter);
}
