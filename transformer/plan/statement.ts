import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { naturalMeaning } from "../model/property-meaning.js";
import type { SignatureModel } from "../model/model.js";
import type { ParameterUse, Span, StatementAnalysis } from "../sql/analysis.js";
import { isSortPosition } from "../sql/parameter-position.js";
import { argumentAt, bindingsOf, itemOf, resolveArgument } from "./argument.js";
import { isJsonList, planJsonList } from "./json-list.js";
import { withMixedLists, type MixedList } from "./mixed-list.js";
import { labelOf, planValue, type Argument } from "./parameter.js";
import type { BoundValue, HolePlan, ListPlan, StatementPlan } from "./plan.js";
import type { Scope } from "./scope.js";
import { planSort } from "./sort.js";
import { checkParametersUsed } from "./unused-parameters.js";

/** A `@Query` whose SQL is sound. */
export interface AnalyzedQuery {
  readonly scope: Scope;
  readonly sql: string;
  readonly analysis: StatementAnalysis;
  readonly signature: SignatureModel;
  readonly reporter: Reporter;
  locate(span: Span): Location;
}

/** Whether a parameter would stand for its items in `IN (…)`. An array can also be one value, as JSON or converted. */
function isList({ scope, signature }: AnalyzedQuery, use: ParameterUse): boolean {
  const type = argumentAt(signature, use.path)?.type;
  const item = type && itemOf(type)?.type;
  if (!item || (use.position !== "list" && naturalMeaning(type, scope.database.converters))) return false;
  const declared = scope.column(use.expects?.column)?.property.type;
  return !(declared && type.isAssignableTo(declared) && !item.isAssignableTo(declared));
}

/** Whether all that the SQL asks of a parameter here is if it is there, as in `:ids IS NULL OR id IN (:ids)`. */
function isNullTest({ sql }: AnalyzedQuery, { span, expects }: ParameterUse): boolean {
  return !expects && /^\s*(is\s+(not\s+)?null|isnull|not\s*null)\b/i.test(sql.slice(span.end));
}

function planList(query: AnalyzedQuery, use: ParameterUse, { type, nullable }: Argument): ListPlan | undefined {
  const isTested = query.analysis.parameters.some((each) => labelOf(each) === labelOf(use) && isNullTest(query, each));
  if (nullable && !isTested) query.reporter.report(messages.nullableList(labelOf(use)), query.locate(use.span));
  const item = planValue(query, use, itemOf(type)!);
  return item && { kind: "list", item, nullable };
}

function planUse(query: AnalyzedQuery, use: ParameterUse, reads: Set<string>): BoundValue | HolePlan | undefined {
  const argument = resolveArgument(query, use);
  if (!argument) return undefined;
  if (isSortPosition(use.position)) return planSort(query, use, argument, reads);
  if (isNullTest(query, use) && !argument.type.builtIn && !argument.type.special)
    return { meaning: { kind: "untyped" }, path: use.path, nullable: true, encrypted: false, presenceOnly: true };
  if (use.position === "list" && isList(query, use)) return planList(query, use, argument);
  return (isJsonList(query, use, argument) ? planJsonList : planValue)(query, use, argument);
}

function planMixedList(query: AnalyzedQuery, { parameters, literals }: MixedList): HolePlan {
  const members = parameters.flatMap((position) => {
    const use = query.analysis.parameters[position]!;
    const argument = resolveArgument(query, use);
    return (argument && (isList(query, use) ? planList : planValue)(query, use, argument)) ?? [];
  });
  return { kind: "mixedList", members, literals };
}

/** Also gives the tables that the statement reads under any of its sort terms. */
export function planStatement(query: AnalyzedQuery): { statement: StatementPlan; reads: string[] } {
  const { analysis, signature } = query;
  const { parameters } = analysis;
  const reads = new Set(analysis.reads);
  const values = new Map<string, BoundValue>();
  const holes: HolePlan[] = [];
  const pieces: (string | number)[][] = [[]];
  const parts = withMixedLists(
    analysis,
    (at) => parameters[at]!.position === "value" && isList(query, parameters[at]!),
  );
  for (const part of parts) {
    const piece = pieces.at(-1)!;
    if (typeof part === "string") {
      piece.push(part);
      continue;
    }
    const use = typeof part === "number" ? planUse(query, parameters[part]!, reads) : planMixedList(query, part);
    if (use && "kind" in use) {
      // `name:direction` needs no space, but `nameDESC` does.
      if (use.kind === "sort" && !String(piece.at(-1)).endsWith(" ")) piece.push(" ");
      holes.push(use);
      pieces.push([]);
    } else if (use) {
      const key = JSON.stringify(use);
      values.set(key, use);
      piece.push([...values.keys()].indexOf(key) + 1);
    }
  }
  checkParametersUsed(query);
  const isNumbered = holes.length > 0 || pieces[0]!.filter((part) => typeof part === "number").length > values.size;
  const sql = pieces.map((piece) =>
    piece.map((part) => (typeof part === "string" ? part : isNumbered ? `?${part}` : "?")).join(""),
  );
  return {
    statement: { sql, values: [...values.values()], holes, bindings: bindingsOf(signature) },
    reads: [...reads],
  };
}
