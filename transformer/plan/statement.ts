import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { isNullable } from "../model/leaves.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import type { ParameterUse, Span, StatementAnalysis } from "../sql/analysis.js";
import { labelOf, planValue, type Argument } from "./parameter.js";
import type { BoundValue, HolePlan, StatementPlan } from "./plan.js";
import type { Scope } from "./scope.js";

/** A `@Query` whose SQL is sound. */
export interface AnalyzedQuery {
  readonly scope: Scope;
  readonly sql: string;
  readonly analysis: StatementAnalysis;
  readonly signature: SignatureModel;
  readonly reporter: Reporter;
  locate(span: Span): Location;
}

function resolveArgument({ signature, reporter, locate }: AnalyzedQuery, use: ParameterUse): Argument | undefined {
  let type: TypeModel | undefined;
  let nullable = false;
  let start = use.span.start + 1;
  for (const name of use.path) {
    if (type?.special) break;
    const next = type ? type.member(name) : signature.parameters.find((parameter) => parameter.name === name)?.type;
    if (!next) {
      const problem = type
        ? messages.unknownProperty(name, type.text, type.memberNames)
        : messages.unknownParameter(
            name,
            signature.parameters.map((parameter) => parameter.name),
          );
      return void reporter.report(problem, locate({ start, end: start + name.length }));
    }
    type = next.upperBound;
    nullable ||= isNullable(type);
    start += name.length + 1;
  }
  return { type: type!, nullable };
}

function listItemType({ scope }: AnalyzedQuery, use: ParameterUse, type: TypeModel): TypeModel | undefined {
  const isSet = type.library?.name === "Set" || type.library?.name === "ReadonlySet";
  const item = (isSet ? type.library!.typeArguments[0] : type.element)?.upperBound;
  const declared = scope.column(use.expects?.column)?.property.type;
  const isOneValue = declared && item && type.isAssignableTo(declared) && !item.isAssignableTo(declared);
  return use.position === "list" && !isOneValue ? item : undefined;
}

function planSort(
  query: AnalyzedQuery,
  use: ParameterUse,
  { type, nullable }: Argument,
  reads: Set<string>,
): HolePlan | undefined {
  const { scope, sql, analysis, reporter, locate } = query;
  const terms = type.builtIn?.kind === "choice" ? type.builtIn.values : [];
  if (nullable || terms.length === 0 || !terms.every((term) => typeof term === "string")) {
    if (type.special !== "unresolved")
      reporter.report(messages.sortNeedsLiterals(labelOf(use), type.fullText), locate(use.span));
    return undefined;
  }
  for (const term of terms) {
    const sorted = scope.catalog.analyze(sql.slice(0, use.span.start) + term + sql.slice(use.span.end));
    const isSelfContained =
      !/--|\/\*|;/.test(term) && (!sorted.ok || sorted.parameters.length === analysis.parameters.length - 1);
    if (sorted.ok && isSelfContained) sorted.reads.forEach((table) => reads.add(table));
    else
      reporter.report(
        messages.badSortTerm(term, isSelfContained ? sorted.problems[0]!.message : undefined),
        locate(use.span),
      );
  }
  return { kind: "sort", path: use.path, terms };
}

/** Whether all that the SQL asks of a parameter here is if it is there, as in `:ids IS NULL OR id IN (:ids)`. */
function isNullTest({ sql }: AnalyzedQuery, { span, expects }: ParameterUse): boolean {
  return !expects && /^\s*(is\s+(not\s+)?null|isnull|not\s*null)\b/i.test(sql.slice(span.end));
}

function planUse(query: AnalyzedQuery, use: ParameterUse, reads: Set<string>): BoundValue | HolePlan | undefined {
  const argument = resolveArgument(query, use);
  if (!argument) return undefined;
  if (use.position === "sort") return planSort(query, use, argument, reads);
  if (isNullTest(query, use) && !argument.type.builtIn && !argument.type.special)
    return { codec: { kind: "untyped" }, path: use.path, nullable: true, encrypted: false, presenceOnly: true };
  const itemType = listItemType(query, use, argument.type);
  if (!itemType) return planValue(query, use, argument);
  const isTested = query.analysis.parameters.some((each) => labelOf(each) === labelOf(use) && isNullTest(query, each));
  if (argument.nullable && !isTested)
    query.reporter.report(messages.nullableList(labelOf(use)), query.locate(use.span));
  const item = planValue(query, use, { type: itemType, nullable: isNullable(itemType) });
  return item && { kind: "list", item, nullable: argument.nullable };
}

/** Also gives the tables that the statement reads under any of its sort terms. */
export function planStatement(query: AnalyzedQuery): { statement: StatementPlan; reads: string[] } {
  const { analysis, signature, reporter } = query;
  const reads = new Set(analysis.reads);
  const uses = analysis.parameters.map((use) => planUse(query, use, reads));
  const named = analysis.parameters.map(({ path }) => path[0]!);
  const isMisspelt = named.some((name) => !signature.parameters.some((parameter) => parameter.name === name));
  for (const { name, location } of isMisspelt ? [] : signature.parameters) {
    if (!named.includes(name)) reporter.report(messages.unusedParameter(name), location);
  }

  const values = new Map<string, BoundValue>();
  const holes: HolePlan[] = [];
  const pieces: (string | number)[][] = [[]];
  for (const part of analysis.executable) {
    const use = typeof part === "number" ? uses[part] : undefined;
    if (!use) pieces.at(-1)!.push(String(part));
    else if ("kind" in use) {
      holes.push(use);
      pieces.push([]);
    } else {
      const key = JSON.stringify(use);
      values.set(key, use);
      pieces.at(-1)!.push([...values.keys()].indexOf(key) + 1);
    }
  }
  const isNumbered = holes.length > 0 || pieces[0]!.filter((part) => typeof part === "number").length > values.size;
  const sql = pieces.map((piece) =>
    piece.map((part) => (typeof part === "string" ? part : isNumbered ? `?${part}` : "?")).join(""),
  );
  return { statement: { sql, values: [...values.values()], holes }, reads: [...reads] };
}
