import type { CompiledDatabase, CompiledQuery } from "../../compile-database.js";
import type { DatabasePlan } from "../../plan/plan.js";
import { Scope } from "../../plan/scope.js";
import { parameterTypes, rowType } from "../query-types.js";
import { avoidableScans } from "./avoidable-scans.js";
import { styled } from "./colour.js";
import type { ExitCode, Invocation } from "./command.js";
import { compileProject } from "./compile-project.js";
import { sortVariants, type SortVariant } from "./sort-variants.js";

const LABEL_WIDTH = 14;

function section(label: string, lines: readonly string[]): string {
  return lines.map((line, index) => `${(index === 0 ? `  ${label}` : "").padEnd(LABEL_WIDTH)}${line}\n`).join("");
}

function explainPlan(scope: Scope, { label, sql }: SortVariant): { lines: string[]; scans: number } {
  const plan = scope.catalog.queryPlan(sql);
  const analysis = scope.catalog.analyze(sql);
  const indices = avoidableScans(scope.database, sql, plan, analysis.ok ? analysis.filters : []);
  const steps = plan.map((step, position) => {
    const index = indices[position];
    return index
      ? `${step}  ${styled("yellow", `<- an index on ${index.table}(${index.column}) would avoid this full scan`)}`
      : step;
  });
  return { lines: label ? [label, ...steps.map((step) => `  ${step}`)] : steps, scans: indices.filter(Boolean).length };
}

function explainQuery(scope: Scope, database: DatabasePlan, query: CompiledQuery): { text: string; scans: number } {
  const { method, annotation, analysis } = query;
  const { sql } = annotation.options;
  const plans = sortVariants(database, query).map((variant) => explainPlan(scope, variant));
  const text = [
    `${styled("bold", method)}\n`,
    section("sql", sql.split("\n")),
    section("parameters", parameterTypes(scope, analysis!)),
    section("row", rowType(scope, analysis!)?.split("\n") ?? []),
    section(
      "plan",
      plans.flatMap(({ lines }) => lines),
    ),
  ].join("");
  // One call runs one of the plans.
  return { text, scans: Math.max(...plans.map(({ scans }) => scans)) };
}

function explainDatabase({ model, plan, queries }: CompiledDatabase, oldestSqlite: string | undefined): string {
  const scope = new Scope(model, oldestSqlite);
  try {
    const explained = queries.map((query) => explainQuery(scope, plan, query));
    const scans = explained.reduce((sum, each) => sum + each.scans, 0);
    const counts = `${queries.length} ${queries.length === 1 ? "query" : "queries"}, ${scans} full ${scans === 1 ? "scan" : "scans"}`;
    return [...explained.map(({ text }) => text), `${model.name}: ${counts} that an index would avoid.\n`].join("\n");
  } finally {
    scope.catalog.close();
  }
}

export function runExplain(invocation: Invocation): ExitCode {
  const found = compileProject(invocation);
  if (!found) return 1;
  process.stdout.write(
    found.map(({ database, project }) => explainDatabase(database, project.options.oldestSqlite)).join("\n"),
  );
  return 0;
}
