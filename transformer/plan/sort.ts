// `ORDER BY :sort` and `ORDER BY name :direction`: the parameters whose values are SQL, each checked at build time.

import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { ParameterUse, SqlProblem } from "../sql/analysis.js";
import { labelOf, type Argument } from "./parameter.js";
import type { HolePlan } from "./plan.js";
import type { AnalyzedQuery } from "./statement.js";

const DIRECTION = /^ *(asc|desc)? *(\bnulls +(first|last))? *$/i;

const directionsAmong = (uses: readonly ParameterUse[]): number =>
  uses.filter(({ position }) => position === "direction").length;

/** Adds to `reads` the tables that the statement reads with this term. */
function checkTerm(query: AnalyzedQuery, use: ParameterUse, term: string, reads: Set<string>): void {
  const { scope, sql, analysis, reporter, locate } = query;
  if (use.position === "direction" && !DIRECTION.test(term))
    return reporter.report(messages.badDirection(term), locate(use.span));
  const sorted = scope.catalog.analyze(`${sql.slice(0, use.span.start)} ${term} ${sql.slice(use.span.end)}`);
  const others = analysis.parameters.filter((each) => each !== use);
  if (/--|\/\*|;/.test(term) || (sorted.ok && sorted.parameters.length !== others.length))
    reporter.report(messages.badSortTerm(term), locate(use.span));
  else if (!sorted.ok) reporter.report(messages.badSortTerm(term, sorted.problems[0]!.message), locate(use.span));
  else if (directionsAmong(sorted.parameters) !== directionsAmong(others))
    reporter.report(messages.badSortTerm(term, "No direction can follow it."), locate(use.span));
  else {
    sorted.reads.forEach((table) => reads.add(table));
    const isOfTerm = ({ span }: SqlProblem): boolean =>
      span.start > use.span.start && span.end <= use.span.start + 1 + term.length;
    // The SQL to paste belongs in the parameter's type, not where the parameter stands.
    for (const { name, message, column } of sorted.problems.filter(isOfTerm))
      scope.report({ name, message: `In the sort term "${term}": ${message}`, column }, locate(use.span), reporter);
  }
}

export function planSort(
  query: AnalyzedQuery,
  use: ParameterUse,
  { type, nullable }: Argument,
  reads: Set<string>,
): HolePlan | undefined {
  const terms = type.builtIn?.kind === "choice" ? type.builtIn.values : [];
  if (nullable || terms.length === 0 || !terms.every((term) => typeof term === "string")) {
    const describe = use.position === "sort" ? messages.sortNeedsLiterals : messages.directionNeedsLiterals;
    if (type.special !== "unresolved")
      query.reporter.report(describe(labelOf(use), type.fullText), query.locate(use.span));
    return undefined;
  }
  for (const term of terms) checkTerm(query, use, term, reads);
  return { kind: "sort", path: use.path, terms };
}
