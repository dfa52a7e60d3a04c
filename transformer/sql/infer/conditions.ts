// What a condition's outcome tells of the values in it.

import type { BinaryExpr, Expr, Operator } from "sqlite3-parser";
import { argumentsOf, functionName, isCall, membersOf, numberOf, operandsOf, unwrap } from "../syntax/nodes.js";
import { parameterPath } from "../syntax/tokens.js";
import { countKey, keyOf } from "./expression-key.js";
import { commonFacts, fieldValue, nonZeroFact, notNullFact, withFacts } from "./facts.js";
import { functionTypes, isAggregateFunction } from "./functions.js";
import { literalOf, memberFacts } from "./member-facts.js";
import { fieldOf, isReference, resolve, scopeOfAlias } from "./names.js";
import { columnIndex } from "./relation.js";
import type { Fact, Facts, Scope } from "./scope.js";

/** The condition is `value`; or, with `orNull`, it is that or NULL. */
interface Outcome {
  readonly value: boolean;
  readonly orNull: boolean;
}

/** The scope of the rows for which a condition is true. */
export function whenTrue(condition: Expr | undefined, scope: Scope): Scope {
  return condition ? { ...scope, facts: assume(condition, { value: true, orNull: false }, scope) } : scope;
}

/** The scope of the rows for which it is false or NULL. */
export function whenNotTrue(condition: Expr, scope: Scope): Scope {
  return { ...scope, facts: assume(condition, { value: false, orNull: true }, scope) };
}

/** The scope of the rows for which it is true or NULL. */
export function whenNotFalse(condition: Expr, scope: Scope): Scope {
  return { ...scope, facts: assume(condition, { value: true, orNull: true }, scope) };
}

function assume(wrapped: Expr, outcome: Outcome, scope: Scope): Facts {
  const expr = unwrap(wrapped);
  if (expr.type === "UnaryExpr" && expr.op === "Not")
    return assume(expr.expr, { ...outcome, value: !outcome.value }, scope);
  if (expr.type === "BinaryExpr" && (expr.op === "And" || expr.op === "Or")) {
    const left = assume(expr.left, outcome, scope);
    const bothHold = (expr.op === "And") === outcome.value;
    return bothHold
      ? assume(expr.right, outcome, { ...scope, facts: left })
      : commonFacts(left, assume(expr.right, outcome, scope));
  }
  if (isCall(expr) && /^(likely|unlikely|likelihood)$/.test(functionName(expr)) && argumentsOf(expr)[0]) {
    return assume(argumentsOf(expr)[0]!, outcome, scope);
  }
  return withFacts(scope.facts, [...learn(expr, outcome, scope), ...learnMembers(expr, outcome.value, scope)]);
}

function learn(expr: Expr, { value, orNull }: Outcome, scope: Scope): Fact[] {
  const notNull = (operand: Expr): Fact[] => notNullFacts(operand, scope);
  if (expr.type === "IsNullExpr" || expr.type === "NotNullExpr") {
    return value === (expr.type === "NotNullExpr") ? notNull(expr.expr) : [];
  }
  if (expr.type === "BinaryExpr" && (expr.op === "Is" || expr.op === "IsNot")) {
    const same = value === (expr.op === "Is");
    return [...fromIdentity(expr.left, expr.right, same, scope), ...fromIdentity(expr.right, expr.left, same, scope)];
  }
  const ranges = expr.type === "BinaryExpr" ? fromComparison(expr, value, scope) : [];
  if (orNull) return ranges;
  switch (expr.type) {
    case "BetweenExpr":
      return value === expr.not ? notNull(expr.lhs) : operandsOf(expr).flatMap(notNull);
    case "InListExpr":
    case "InSelectExpr":
    case "InTableExpr": {
      if (value !== expr.not) return membersOf(expr.lhs).flatMap(notNull);
      // NULL NOT IN an empty list is true, and a parameter or a subquery can be empty.
      const items = expr.type === "InListExpr" ? (expr.rhs ?? []) : [];
      return items.length > 1 || (items[0] && isLiteral(items[0])) ? notNull(expr.lhs) : [];
    }
    case "BinaryExpr": {
      const isEqual = expr.op === (value ? "Equals" : "NotEquals");
      const members = isEqual ? [...membersOf(expr.left), ...membersOf(expr.right)].flatMap(notNull) : [];
      return [...ranges, ...notNull(expr), ...members, ...(isEqual ? rankFacts(expr.left, true, scope) : [])];
    }
    case "LikeExpr":
      return [
        ...notNull(expr),
        ...(expr.op === "Match" && value !== expr.not ? rankFacts(expr.lhs, false, scope) : []),
      ];
    default:
      return [...notNull(expr), ...(value ? nonZeroFacts(expr, scope) : [])];
  }
}

/** What a test of a column against literals tells of its members. */
function learnMembers(expr: Expr, outcome: boolean, scope: Scope): Fact[] {
  const among = (subject: Expr, items: readonly Expr[], isOne: boolean): Fact[] => {
    const literals = items.map(literalOf);
    if (literals.includes(undefined)) return [];
    return memberFacts(subject, (member) => literals.map(String).includes(String(member)) === isOne, isOne, scope);
  };
  if (expr.type === "InListExpr") return among(expr.lhs, expr.rhs ?? [], outcome !== expr.not);
  if (expr.type !== "BinaryExpr") return [];
  const { left, op, right } = expr;
  if (/^(Equals|Is|NotEquals|IsNot)$/.test(op)) {
    const isOne = outcome === (op === "Equals" || op === "Is");
    return [...among(left, [right], isOne), ...among(right, [left], isOne)];
  }
  const [compare, bound] = [COMPARISONS[op], numberOf(right)];
  if (!compare || bound === undefined) return [];
  return memberFacts(left, (member) => typeof member === "string" || compare(member, bound) === outcome, false, scope);
}

const isLiteral = (expr: Expr): boolean => numberOf(expr) !== undefined || /^(String|Blob)Literal$/.test(expr.type);

function fromIdentity(subject: Expr, wrapped: Expr, same: boolean, scope: Scope): Fact[] {
  const other = unwrap(wrapped);
  if (other.type === "NullLiteral") return same ? [] : notNullFacts(subject, scope);
  return same && isNeverNull(other, scope) ? notNullFacts(subject, scope) : [];
}

/** Of literals, parameters and columns only: inferring any other expression here would note its problems twice. */
function isNeverNull(expr: Expr, scope: Scope): boolean {
  if (expr.type === "VariableExpr") return scope.context.options.isNullable?.(parameterPath(expr.name)) === false;
  if (!isReference(expr)) return isLiteral(expr);
  const resolution = resolve(expr, scope);
  if (resolution.kind === "field") return fieldValue(resolution.field, scope.facts).nullability.kind === "never";
  return resolution.kind === "boolean";
}

type Comparison = (left: number, right: number) => boolean;
const COMPARISONS: Partial<Record<Operator, Comparison>> = {
  Equals: (left, right) => left === right,
  NotEquals: (left, right) => left !== right,
  Less: (left, right) => left < right,
  LessEquals: (left, right) => left <= right,
  Greater: (left, right) => left > right,
  GreaterEquals: (left, right) => left >= right,
};

export const isComparison = (operator: Operator): boolean => operator in COMPARISONS;

/** A comparison with a literal can rule out zero, or the fallback of `ifnull(x, fallback)`. */
function fromComparison({ left, op, right }: BinaryExpr, outcome: boolean, scope: Scope): Fact[] {
  const compare = COMPARISONS[op];
  if (!compare) return [];
  const side = (wrapped: Expr, literal: Expr, holds: Comparison): Fact[] => {
    const subject = unwrap(wrapped);
    const bound = numberOf(literal);
    const facts = bound !== undefined && holds(0, bound) !== outcome ? nonZeroFacts(subject, scope) : [];
    const [first, fallback, more] =
      isCall(subject) && /^(ifnull|coalesce)$/.test(functionName(subject)) ? argumentsOf(subject) : [];
    if (!first || !fallback || more || !isLiteral(fallback)) return facts;
    const number = numberOf(fallback);
    const isRuledOut =
      number !== undefined && bound !== undefined
        ? holds(number, bound) !== outcome
        : fallback.type === "StringLiteral" &&
          keyOf(fallback, scope) === keyOf(literal, scope) &&
          holds(0, 0) !== outcome;
    return isRuledOut ? [...facts, ...notNullFacts(first, scope)] : facts;
  };
  return [...side(left, right, compare), ...side(right, left, (a, b) => compare(b, a))];
}

function nonZeroFacts(expr: Expr, scope: Scope): Fact[] {
  const key = keyOf(expr, scope);
  return key === undefined ? [] : [nonZeroFact(key), ...countedRowFacts(key, scope)];
}

/** Once an aggregate has counted a row, the columns beside it come from a row that passed its joins and WHERE. */
function countedRowFacts(key: string, scope: Scope): Iterable<Fact> {
  if (scope.result?.grouping !== "whole") return [];
  // A count of an outer query's column is that query's, and tells nothing of these rows.
  const countsOwnRows =
    key === countKey(scope) || scope.sources.some(({ fields }) => fields.some(({ id }) => key === countKey(scope, id)));
  return countsOwnRows ? scope.result.inputFacts : [];
}

/** A full-text table has a rank once it is searched, by MATCH or by `table = text`. */
function rankFacts(searched: Expr, mustBeTable: boolean, scope: Scope): Fact[] {
  const field = fieldOf(searched, scope);
  if (!field?.source.relation.fullText || field.column.key === "rank") return [];
  if (mustBeTable && (!field.column.hidden || field.index === field.source.relation.rowid)) return [];
  return [field.source.fields[columnIndex(field.source.relation, "rank")!]!];
}

/** What follows from an expression not being NULL. */
function notNullFacts(wrapped: Expr, scope: Scope): Fact[] {
  const expr = unwrap(wrapped);
  if (isReference(expr)) {
    const resolution = resolve(expr, scope);
    if (resolution.kind === "alias") return notNullFacts(resolution.alias.expr, scopeOfAlias(resolution.owner, scope));
    return resolution.kind === "field" ? [resolution.field] : [];
  }
  if (expr.type.endsWith("Literal")) return [];
  const key = keyOf(expr, scope);
  const inner = strictOperands(expr).flatMap((operand) => notNullFacts(operand, scope));
  return key === undefined ? inner : [notNullFact(key), ...inner];
}

/** The operands that make an expression NULL by being NULL. */
function strictOperands(expr: Expr): readonly Expr[] {
  if (isCall(expr)) {
    const [name, args] = [functionName(expr), argumentsOf(expr)];
    if (expr.filterOver || isAggregateFunction(name, args.length)) return [];
    // replace(x, '', NULL) is x.
    return args.slice(0, name === "replace" ? 2 : (functionTypes.get(name)?.strictIn ?? 0));
  }
  switch (expr.type) {
    case "BinaryExpr":
      return /^(And|Or|Is|IsNot)$/.test(expr.op) ? [] : operandsOf(expr);
    case "UnaryExpr":
    case "CastExpr":
    case "CollateExpr":
    case "LikeExpr":
      return operandsOf(expr);
    case "BetweenExpr":
      return [expr.lhs];
    default:
      return [];
  }
}
