import type { CaseExpr, CollateExpr, Expr, NumericLiteral, SortedColumn, VariableExpr } from "sqlite3-parser";
import { nameMessages, nullReasons, statementMessages } from "../../diagnostics/sql-messages.js";
import { TRUTH } from "../../meaning/inferred.js";
import type { Nullability } from "../analysis.js";
import { levels } from "../limits.js";
import { numberOf, operandsOf, unwrap, withoutCollation } from "../syntax/nodes.js";
import { endOf, parameterPath, spanOf, tokenIndexAt } from "../syntax/tokens.js";
import { features } from "../versions.js";
import { inferCall } from "./calls.js";
import { inferCast } from "./casts.js";
import { inferBetween, inferIn, inferLike, compareRows } from "./comparisons.js";
import { isComparison, whenNotTrue, whenTrue } from "./conditions.js";
import { toSpan, type Context, type Place } from "./context.js";
import { meaningOfCurrent } from "./dates.js";
import { refuseEncrypted, refuseMixedEncrypted } from "./encryption.js";
import { expectAlike } from "./expectations.js";
import { keyOf } from "./expression-key.js";
import { fieldValue, hasExpressionFacts, nonZeroFact, notNullFact } from "./facts.js";
import { checkStoredFormUse, withAgreeingArms } from "./meaning-checks.js";
import { placeOf } from "./meanings.js";
import { namesEveryMember } from "./member-facts.js";
import { isReference, nameOf, reportAmbiguous, reportMissing, resolve, scopeOfAlias, type Reference } from "./names.js";
import { inferBinary, inferUnary } from "./operators.js";
import type { Scope } from "./scope.js";
import { inferSelect } from "./select.js";
import { checkConstantTerm, checkNullCandidate } from "./traps.js";
import {
  BLOB,
  computed,
  INTEGER,
  NEVER,
  nullValue,
  NUMBER,
  numberValue,
  oneOf,
  possible,
  REAL,
  strict,
  TEXT,
  UNKNOWN,
  UNKNOWN_VALUE,
  withNullability,
  type Value,
} from "./value.js";

/** The value of an expression that is passed on as it is. */
export function infer(expr: Expr, scope: Scope): Value {
  const { context } = scope;
  const { depth } = context;
  context.descend(levelsOf(expr), 1, expr);
  const value = atSite(expr, inferNode(expr, scope), context);
  context.depth = depth;
  return value.constant === undefined && NARROWABLE.has(expr.type) ? narrow(expr, value, scope) : value;
}

function isCondition(expr: Expr): boolean {
  if (expr.type === "BinaryExpr") return isComparison(expr.op) || /^(And|Or|Is|IsNot)$/.test(expr.op);
  return expr.type === "UnaryExpr" ? expr.op === "Not" : CONDITIONS.has(expr.type);
}

const CONDITIONS = new Set<Expr["type"]>([
  "BetweenExpr",
  "ExistsExpr",
  "InListExpr",
  "InSelectExpr",
  "InTableExpr",
  "IsNullExpr",
  "LikeExpr",
  "NotNullExpr",
]);

/** Notes where a value is written. Only a column and a CAST have an affinity, which no function passes on. */
function atSite(expr: Expr, value: Value, { parsed }: Context): Value {
  if (value === UNKNOWN_VALUE || expr.type === "ParenthesizedExpr" || expr.type === "SubqueryExpr") return value;
  const hasAffinity = isReference(expr) || expr.type === "CastExpr" || expr.type === "CollateExpr";
  return {
    ...value,
    site: { expr, parsed },
    affinity: hasAffinity ? value.affinity : undefined,
    meaning: isCondition(expr) ? TRUTH : value.meaning,
  };
}

/** The value of an expression that SQLite looks into. */
export function inferOperand(expr: Expr, scope: Scope): Value {
  return refuseEncrypted(scope.context, infer(expr, scope), expr);
}

/** The values of a row value or a subquery; of any other expression, its one value. */
export function inferRow(expr: Expr, scope: Scope): Value[] {
  const row = unwrap(expr);
  if (row.type !== "ParenthesizedExpr" && row.type !== "SubqueryExpr") return [infer(expr, scope)];
  if (row.type === "ParenthesizedExpr") return row.exprs.map((member) => infer(member, scope));
  const { columns, hasRow, faulty } = inferSelect(row.select, scope, "subquery");
  if (faulty) return [];
  const values = columns.map(({ value }) => (hasRow ? value : withNullability(value, possible(nullReasons.subquery))));
  return values.length === 1 ? [narrow(row, values[0]!, scope)] : values;
}

const NARROWABLE = new Set<Expr["type"]>([
  "BinaryExpr",
  "CaseExpr",
  "CastExpr",
  "FunctionCallExpr",
  "FunctionCallStarExpr",
  "UnaryExpr",
  "VariableExpr",
]);

/** Applies what a condition has told of the very same expression. */
function narrow(expr: Expr, value: Value, scope: Scope): Value {
  const key = hasExpressionFacts(scope.facts) ? keyOf(expr, scope) : undefined;
  if (key === undefined) return value;
  if (scope.facts.has(nonZeroFact(key))) value = { ...value, nonZero: true };
  return scope.facts.has(notNullFact(key)) ? withNullability(value, NEVER) : value;
}

function levelsOf(expr: Expr): number {
  if (expr.type === "BetweenExpr") return levels.between;
  const isOr = (node: Expr): boolean => node.type === "BinaryExpr" && node.op === "Or";
  const branches =
    expr.type === "BinaryExpr" && isOr(expr) && (!isOr(expr.left) || expr.right.type === "ParenthesizedExpr");
  return branches ? levels.alternative : levels.operator;
}

function inferNode(expr: Expr, scope: Scope): Value {
  switch (expr.type) {
    case "Id":
    case "NameExpr":
    case "QualifiedExpr":
      return inferReference(expr, scope);
    case "VariableExpr":
      return inferParameter(expr, scope);
    case "NumericLiteral":
      return inferNumber(expr, scope);
    case "StringLiteral":
      return { ...computed(TEXT, NEVER), meaning: { kind: "literal", value: expr.value } };
    case "KeywordLiteral":
    case "CurrentDateLiteral":
    case "CurrentTimeLiteral":
    case "CurrentTimestampLiteral":
      return { ...computed(TEXT, NEVER), meaning: meaningOfCurrent(scope.context.textOf(expr)) };
    case "BlobLiteral":
      return computed(BLOB, NEVER);
    case "NullLiteral":
      return nullValue(nullReasons.literal);
    case "BinaryExpr":
      return inferBinary(expr, scope);
    case "UnaryExpr":
      return inferUnary(expr, scope);
    case "BetweenExpr":
      return inferBetween(expr, scope);
    case "InListExpr":
    case "InSelectExpr":
    case "InTableExpr":
      return inferIn(expr, scope);
    case "LikeExpr":
      return inferLike(expr, scope);
    case "IsNullExpr":
    case "NotNullExpr":
      infer(expr.expr, scope);
      return computed(INTEGER, NEVER);
    case "ExistsExpr":
      inferSelect(expr.select, scope, "existence");
      return computed(INTEGER, NEVER);
    case "ParenthesizedExpr":
    case "SubqueryExpr":
      return expr.type === "ParenthesizedExpr" && expr.exprs.length === 1
        ? infer(expr.exprs[0]!, scope)
        : inferSingle(expr, scope);
    case "CaseExpr":
      return inferCase(expr, scope);
    case "CastExpr":
      return inferCast(expr, inferOperand(expr.expr, scope), scope.context);
    case "CollateExpr":
      checkCollation(expr, scope);
      return { ...inferOperand(expr.expr, scope), isCollated: true };
    case "FunctionCallExpr":
    case "FunctionCallStarExpr":
      return inferCall(expr, scope);
    case "RaiseExpr":
      return expr.message ? strict(undefined, [inferOperand(expr.message, scope)], UNKNOWN) : UNKNOWN_VALUE;
  }
}

function inferReference(reference: Reference, scope: Scope): Value {
  const resolution = resolve(reference, scope);
  switch (resolution.kind) {
    case "field":
      return fieldValue(resolution.field, scope.facts);
    case "alias":
      resolution.alias.references.push(spanOf(reference));
      return infer(resolution.alias.expr, scopeOfAlias(resolution.owner, scope));
    case "boolean":
      return {
        ...numberValue(INTEGER, Number(resolution.value)),
        meaning: { kind: "literal", value: Number(resolution.value), isBoolean: true },
      };
    case "ambiguous":
      reportAmbiguous(reference, resolution.fields, scope);
      return UNKNOWN_VALUE;
    case "missing":
      if (!resolution.excused) reportMissing(reference, scope);
      return UNKNOWN_VALUE;
  }
}

function inferParameter({ name, span }: VariableExpr, { context }: Scope): Value {
  const isNullable = context.options.isNullable?.(parameterPath(name));
  const itself = [span.offset];
  const { meaning, mayBeNull } = context.options.parameterType?.(parameterPath(name)) ?? {};
  if (mayBeNull) context.nullableParameters.set(span.offset, name);
  const reason = nullReasons.parameter(name);
  const undecided: Nullability = mayBeNull ? { kind: "unknown", doubt: reason } : UNKNOWN;
  const nullability = isNullable === undefined ? undecided : isNullable ? possible(reason) : NEVER;
  const isTime = meaning?.kind === "time";
  return {
    ...computed(undefined, nullability),
    parameters: itself,
    computed: false,
    nullFrom: itself,
    meaning: isTime ? { kind: "time", unit: "open" } : meaning,
    openTimes: isTime ? itself : [],
  };
}

function inferNumber(literal: NumericLiteral, { context }: Scope): Value {
  if (context.textOf(literal).includes("_")) context.uses(features.digitSeparator, literal);
  const value = numberOf(literal)!;
  const isInteger = /^0x/i.test(literal.value) || /^[\d_]+$/.test(literal.value);
  return numberValue(!isInteger ? REAL : value < 2 ** 63 ? INTEGER : NUMBER, value);
}

function inferSingle(expr: Expr, scope: Scope): Value {
  const values = inferRow(expr, scope);
  if (values.length > 1) {
    const what = expr.type === "SubqueryExpr" ? "This subquery" : "This row";
    scope.context.suspect(statementMessages.columnCount(what, values.length, "there is room for", 1), expr);
  }
  return values[0] ?? UNKNOWN_VALUE;
}

function inferCase(expr: CaseExpr, scope: Scope): Value {
  const { base } = expr;
  const subject = base && inferRow(base, scope);
  const branches = expr.whenThenPairs.map(({ when, then }): Branch => {
    if (!base || !subject) return { condition: when, result: then };
    checkNullCandidate(when, scope.context);
    compareRows(scope, { values: subject, place: base }, { values: inferRow(when, scope), place: when });
    return {
      condition: { type: "BinaryExpr", left: base, op: "Equals", right: when, span: when.span },
      result: then,
      isInferred: true,
    };
  });
  const isExhaustive =
    subject?.length === 1 &&
    namesEveryMember(
      subject[0]!,
      expr.whenThenPairs.map(({ when }) => when),
    );
  return inferBranches(branches, expr.elseExpr, isExhaustive ? undefined : "CASE without ELSE", expr, scope);
}

export interface Branch {
  readonly condition: Expr;
  readonly result: Expr;
  readonly isInferred?: boolean;
}

/**
 * Each branch knows that its own condition is true and that those before it are not. `construct` names what gives NULL
 * when no branch applies, and is absent if one always does.
 */
export function inferBranches(
  branches: readonly Branch[],
  otherwise: Expr | undefined,
  construct: string | undefined,
  place: Place,
  scope: Scope,
): Value {
  const arms: Value[] = [];
  // Every row takes the same arm of such a choice as `CASE :sort WHEN 1 THEN title ELSE due END`.
  const isSwitch = !branches.some(({ condition }) => readsRow(condition));
  const switchesOrder = isSwitch && isInSortTerm(place, scope.context);
  for (const { condition, result, isInferred } of branches) {
    if (!isInferred) inferOperand(condition, scope);
    arms.push(infer(result, whenTrue(condition, scope)));
    scope = whenNotTrue(condition, scope);
  }
  if (otherwise) arms.push(infer(otherwise, scope));
  else if (construct) arms.push(nullValue(nullReasons.noElse(construct)));
  if (switchesOrder)
    for (const value of arms) checkStoredFormUse(scope.context, { value, place: placeOf(value, scope.context, place) });
  return choose(
    switchesOrder ? { ...oneOf(arms), meaning: undefined, arms: undefined } : oneOf(arms),
    place,
    scope,
    isSwitch,
  );
}

function readsRow(expr: Expr): boolean {
  return (isReference(expr) && !/^(true|false)$/i.test(nameOf(expr))) || operandsOf(expr).some(readsRow);
}

function isInSortTerm(place: Place, { sortTerms }: Context): boolean {
  const { start, end } = toSpan(place);
  return sortTerms.some((term) => term.start <= start && end <= term.end);
}

/** For a value that is chosen among several. */
export function choose(choice: Value, place: Place, { context }: Scope, isLabelled = false): Value {
  return expectAlike(
    context,
    withAgreeingArms(context, refuseMixedEncrypted(context, choice, place), place, isLabelled),
  );
}

export const COLLATIONS = ["BINARY", "NOCASE", "RTRIM"];

function checkCollation(expr: CollateExpr, { context }: Scope): void {
  if (COLLATIONS.includes(expr.collation.toUpperCase())) return;
  const { tokens } = context.parsed;
  const name = tokens[tokenIndexAt(tokens, endOf(expr)) - 1] ?? expr;
  context.suspect(nameMessages.unknownCollation(expr.collation, COLLATIONS), name);
}

/** Checks what any ORDER BY term has beside its expression, and gives that without parentheses and COLLATE. */
export function inspectSortTerm(term: SortedColumn, scope: Scope): Expr {
  const { context } = scope;
  const { depth } = context;
  if (term.nulls) context.uses(features.nullsOrder, term);
  for (let expr = unwrap(term.expr); expr.type === "CollateExpr"; expr = unwrap(expr.expr)) {
    checkCollation(expr, scope);
    context.descend(levels.operator, 1, expr);
  }
  context.depth = depth;
  const subject = withoutCollation(term.expr);
  context.sortTerms.push(spanOf(subject));
  checkConstantTerm(subject, "ORDER BY", scope);
  if (subject.type === "VariableExpr") context.positions.set(subject.span.offset, "sort");
  return subject;
}

/** For a term of the ORDER BY of a window or an aggregate. */
export function inferInnerSortTerm(term: SortedColumn, scope: Scope): void {
  const subject = inspectSortTerm(term, scope);
  checkStoredFormUse(scope.context, { value: inferOperand(subject, scope), place: subject });
}
