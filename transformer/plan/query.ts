import { spanLocation } from "../annotations/annotation.js";
import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { SignatureModel } from "../model/model.js";
import type { Span, StatementAnalysis } from "../sql/analysis.js";
import { parameterOptions } from "./parameter.js";
import type { MethodBody, StatementPlan } from "./plan.js";
import { planResult, type Unwrapped } from "./result.js";
import { RowPlanner } from "./row-planner.js";
import { rowIdResult, type Scope } from "./scope.js";
import { planStatement, type AnalyzedQuery } from "./statement.js";

function planRowId(
  { scope, analysis, signature, reporter }: AnalyzedQuery,
  statement: StatementPlan,
  { inner }: Unwrapped,
): MethodBody | undefined {
  const table = scope.table(analysis.writes ?? "");
  if (table?.object.annotations.Entity?.options.withoutRowId)
    return void reporter.report(messages.noRowId(table.name), signature.returnLocation);
  const planner = new RowPlanner(scope, { columns: [rowIdResult()], locate: () => signature.returnLocation }, reporter);
  const rowId = planner.column({ type: inner, label: () => "the result", onlyWhenMatched: false }, 0);
  if (table?.kind === "fts") return { kind: "insertRow", statement, rowId };
  // The connection's last rowid would be another statement's after DO UPDATE.
  const sql = statement.sql.with(-1, `${statement.sql.at(-1)} RETURNING _rowid_ AS ts_room_id`);
  return {
    kind: "query",
    writes: true,
    statement: { ...statement, sql },
    result: { wrapper: "promise", shape: planner.shape(rowId), collector: { kind: "insertedRowId" } },
  };
}

function planWithoutRows(query: AnalyzedQuery, statement: StatementPlan, returned: Unwrapped): MethodBody | undefined {
  const { analysis, signature, reporter } = query;
  const { builtIn, special } = returned.inner;
  const isInsert = analysis.kind === "insert";
  if (special === "void" || special === "unresolved") return { kind: "execute", statement };
  if (isInsert && (builtIn?.kind === "number" || builtIn?.kind === "bigint"))
    return planRowId(query, statement, returned);
  if (builtIn?.kind === "number") return { kind: "countChanges", statement };
  if (builtIn?.kind === "boolean") return { kind: "changesAny", statement };
  reporter.report(messages.writeReturns(returned.inner.text, isInsert), signature.returnLocation);
  return undefined;
}

/** Checks a query's SQL even when its return type is unusable, so that one build reports both. */
export function planQuery(
  scope: Scope,
  signature: SignatureModel,
  returned: Unwrapped | undefined,
  reporter: Reporter,
): { body?: MethodBody | undefined; analysis?: StatementAnalysis } {
  const annotation = signature.annotations.Query!;
  const { sql } = annotation.options;
  const locate = (span: Span): Location => spanLocation(annotation, ["sql"], span);
  const options = parameterOptions(scope, signature);
  const analysis = scope.catalog.analyze(sql, options);
  for (const problem of analysis.problems) scope.report(problem, locate(problem.span), reporter);
  if (!analysis.ok) return {};
  const query: AnalyzedQuery = { scope, sql, analysis, signature, reporter, locate };
  const { statement, reads } = planStatement(query);
  if (!returned) return { analysis };
  const writes = analysis.kind !== "select";
  if (writes && returned.wrapper !== "promise") {
    reporter.report(messages.writeNeedsPromise(), signature.returnLocation);
    return { analysis };
  }
  const { columns } = analysis;
  if (writes && (columns.length === 0 || returned.inner.special === "void"))
    return { analysis, body: planWithoutRows(query, statement, returned) };
  const mergesColumns = /\b(using|natural)\b/i.test(sql);
  const planner = new RowPlanner(
    scope,
    {
      columns,
      locate: (column) => locate(column?.span ?? { start: columns[0]!.span.start, end: columns.at(-1)!.span.end }),
      isShared: ({ span }) => mergesColumns && sql.slice(span.start, span.end) === "*",
    },
    reporter,
  );
  const result = planResult(planner, returned, signature, reads);
  const { exactNumbers } = planner;
  const exact = exactNumbers.length > 0 ? scope.catalog.analyze(sql, { ...options, exactNumbers }) : undefined;
  const executed = exact?.ok ? planStatement({ ...query, analysis: exact }).statement : statement;
  return { analysis, body: result && { kind: "query", statement: executed, result, writes } };
}
