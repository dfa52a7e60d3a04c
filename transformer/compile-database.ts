import { optionLocation, type Annotation } from "./annotations/annotation.js";
import { ts } from "./compiler-api.js";
import type { Reporter } from "./diagnostics/reporter.js";
import type { History } from "./history/history.js";
import { planHistory } from "./history/plan-history.js";
import type { DatabaseModel } from "./model/model.js";
import type { RoomOptions } from "./options.js";
import { planMembers } from "./plan/members.js";
import type { DatabasePlan } from "./plan/plan.js";
import { checkSchema } from "./plan/schema-check.js";
import { Scope } from "./plan/scope.js";
import type { StatementAnalysis } from "./sql/analysis.js";

export interface CompiledQuery {
  /** Such as `NoteDao.byIds`. */
  readonly method: string;
  readonly annotation: Annotation<"Query">;
  /** Absent when the SQL has errors. */
  readonly analysis: StatementAnalysis | undefined;
}

export interface CompiledDatabase {
  readonly model: DatabaseModel;
  readonly plan: DatabasePlan;
  readonly queries: readonly CompiledQuery[];
  readonly newExport: History["newExport"];
  readonly failed: boolean;
}

function historyOf(
  { name, annotation, schema }: DatabaseModel,
  options: RoomOptions,
  reporter: Reporter,
): History | undefined {
  if (!annotation) return undefined;
  const history = planHistory({
    databaseName: name,
    version: annotation.options.version,
    schema,
    autoMigrations: annotation.options.autoMigrations ?? [],
    schemaLocation: options.schemaLocation,
    readFile: (path) => ts.sys.readFile(path),
  });
  for (const problem of history.problems) reporter.report(problem, optionLocation(annotation, ...problem.path));
  return history;
}

/** `outer` has heard of the faults in this database's declarations, and of no other's. */
export function compileDatabase(model: DatabaseModel, options: RoomOptions, outer: Reporter): CompiledDatabase {
  const reporter = outer.within(model.suppressed);
  const scope = new Scope(model, options.oldestSqlite);
  try {
    checkSchema(scope, reporter);
    // A schema with parts left out would only seem to have changed.
    const history =
      outer.failed || model.damaged || model.entities.some(({ damaged }) => damaged)
        ? undefined
        : historyOf(model, options, reporter);
    const queries: CompiledQuery[] = [];
    const members = planMembers(scope, reporter, (method, annotation, analysis) =>
      queries.push({ method, annotation, analysis }),
    );
    const { name, schema, annotation } = model;
    const plan = {
      name,
      version: annotation?.options.version ?? 0,
      schema,
      autoMigrations: history?.steps ?? [],
      members,
      privateMembers: model.privateMembers,
    };
    return { model, plan, queries, newExport: history?.newExport, failed: outer.failed || history === undefined };
  } finally {
    scope.catalog.close();
  }
}
