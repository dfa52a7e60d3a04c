// SQL that runs without complaint, but seldom does what it seems to say.

import type { BinaryExpr, Expr, InListExpr, SetAssignment } from "sqlite3-parser";
import { findNamed, foldCase, sameName } from "../../../runtime/sql-text/identifier.js";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import { trapMessages as messages } from "../../diagnostics/trap-messages.js";
import type { Span } from "../analysis.js";
import { argumentsOf, functionName, isCall, operandsOf, unwrap, withoutCollation } from "../syntax/nodes.js";
import { endOf, kindOf, parameterPath, spell, type Token } from "../syntax/tokens.js";
import { toSpan, type Context, type Place } from "./context.js";
import { isAggregateFunction } from "./functions.js";
import type { Placed } from "./meaning-checks.js";
import { literalOf } from "./member-facts.js";
import { fieldOf, isReference, nameOf } from "./names.js";
import type { Output } from "./outputs.js";
import { describeSource, type Field, type Scope } from "./scope.js";
import { describeColumn, doubtOf, isBareParameter, type Value } from "./value.js";

const isNull = (expr: Expr): boolean => unwrap(expr).type === "NullLiteral";

/** Whether the SQL anywhere says what a NULL in this parameter means. */
function handlesNull(name: string, tokens: readonly Token[]): boolean {
  return tokens.some((token, at) => {
    if (token.text !== name && !name.startsWith(`${token.text}.`)) return false;
    const isFirstArgument = kindOf(tokens[at - 1]) === "LP" && /^(coalesce|ifnull)$/i.test(tokens[at - 2]?.text ?? "");
    return isFirstArgument || /^(IS|ISNULL|NOTNULL)$/.test(kindOf(tokens[at + 1])) || kindOf(tokens[at - 1]) === "IS";
  });
}

/** The name of a parameter that may be null, and would make the value NULL. */
function nullableParameterIn({ nullFrom }: Value, context: Context): string | undefined {
  return nullFrom
    .map((offset) => context.nullableParameters.get(offset))
    .find((name) => name !== undefined && !handlesNull(name, context.parsed.tokens));
}

/** For any comparison by an operator but IS. */
export function checkComparisonTraps(expr: BinaryExpr, values: readonly [Value, Value], scope: Scope): void {
  const { context } = scope;
  const { op, left, right } = expr;
  const identity = (): string | undefined =>
    op === "Equals" || op === "NotEquals"
      ? `${context.labelOf(left)} IS${op === "Equals" ? "" : " NOT"} ${context.labelOf(right)}`
      : undefined;
  if (isNull(left) || isNull(right)) return context.report(messages.comparedWithNull(identity()), expr);
  checkSelfComparison(expr, scope);
  values.forEach((value, side) => {
    const other = values[1 - side]!;
    const parameter = nullableParameterIn(value, context);
    // No row has NULL in a required column, so finding none is right. A test of the parameter alone is a switch.
    const isHarmless = (op === "Equals" && other.nullability.kind === "never") || other.meaning?.kind === "literal";
    if (parameter === undefined || isHarmless) return;
    const sql = identity() ?? `(${parameter} IS NULL OR ${context.labelOf(expr)})`;
    context.report(messages.comparedWithNullable(parameter, sql), expr);
  });
}

function checkSelfComparison({ left, right }: BinaryExpr, scope: Scope): void {
  const field = isReference(right) ? fieldOf(right, scope) : undefined;
  if (!field || field !== fieldOf(left, scope) || !isReference(right)) return;
  const { context } = scope;
  const name = nameOf(right);
  const parameter = context.options.parameterType?.([name]) && `:${name}`;
  context.report(messages.selfComparison(`${describeSource(field.source)}.${field.column.name}`, parameter), right);
}

/** For `CASE x WHEN NULL` and `IN (NULL)`. */
export function checkNullCandidate(candidate: Expr, context: Context): void {
  if (isNull(candidate)) context.report(messages.comparedWithNull(undefined), candidate);
}

export function checkNotInList({ not, rhs: items = [] }: InListExpr, context: Context): void {
  for (const item of not ? items : []) {
    if (item.type !== "VariableExpr") continue;
    const type = context.options.parameterType?.(parameterPath(item.name));
    if (type?.hasNullItems ?? (type?.mayBeNull && !handlesNull(item.name, context.parsed.tokens)))
      context.report(messages.notInNullableList(item.name), item);
  }
}

export function checkNotInQuery({ nullability }: Value, place: Place, context: Context): void {
  if (nullability.kind === "possible")
    context.report(messages.notInNullable(context.labelOf(place), nullability.reason), place);
}

/** For the result of a subquery. A name that its own tables lack is taken from the query around it. */
export function checkOuterColumn({ written, field }: Output, scope: Scope): void {
  const expr = written && unwrap(written.expr);
  if (!expr || !field || expr.type === "QualifiedExpr" || scope.sources.length === 0) return;
  if (scope.sources.includes(field.source) || scope.sources.some(({ relation }) => relation.faulty)) return;
  const inner = scope.sources.map(describeSource).join(" or ");
  const outer = `${spell(field.source.alias)}.${spell(field.column.name)}`;
  const columns = scope.fields.filter(({ column }) => !column.hidden).map(({ column }) => column.name);
  scope.context.report(messages.outerColumn(field.column.name, inner, outer, columns), expr);
}

/** `SET a = :a AND b = :b` sets only `a`. A condition is a fair value for a boolean, unless it starts with a value. */
export function checkAndInSet({ colNames, expr }: SetAssignment, target: Field, scope: Scope): void {
  const terms: Expr[] = [];
  let first = expr;
  for (; first.type === "BinaryExpr" && first.op === "And"; first = first.left) terms.unshift(first.right);
  const assigned = terms.map((term) =>
    term.type === "BinaryExpr" && term.op === "Equals" ? fieldOf(term.left, scope) : undefined,
  );
  if (terms.length === 0 || !assigned.every((field) => field?.source === target.source)) return;
  const startsWithValue =
    first.type === "VariableExpr" || first.type.endsWith("Literal") || (isReference(first) && !fieldOf(first, scope));
  if (target.column.value.meaning?.kind === "boolean" && !startsWithValue) return;
  const { context } = scope;
  const sql = [first, ...terms].map((term) => context.labelOf(term)).join(", ");
  context.report(messages.andInSet(colNames[0]!.text, assigned[0]!.column.name, sql), expr);
}

/** For a value that goes into a required column. */
export function checkNullableAssignment(
  { value, place }: Placed,
  column: string,
  target: string,
  context: Context,
): void {
  const { nullability, nullFrom } = value;
  // A parameter that would make it NULL by itself is refused when the method is planned.
  const isRefused = nullFrom.some((offset) => context.nullableParameters.has(offset));
  const reason = nullability.kind === "possible" ? nullability.reason : isRefused ? undefined : doubtOf(nullability);
  if (reason === undefined) return;
  // As in `SET x = (SELECT …) WHERE EXISTS (SELECT …)`.
  const after = context.parsed.tokens
    .filter(({ span }) => span.offset >= toSpan(place).end)
    .map(kindOf)
    .join(" ");
  if (reason === nullReasons.subquery && /WHERE.* (EXISTS|IN) LP SELECT/.test(after)) return;
  const label = context.labelOf(place);
  context.report(messages.nullableAssignment(label === "*" ? column : label, reason, target), place);
}

/** For a term of GROUP BY, PARTITION BY or ORDER BY. */
export function checkConstantTerm(term: Expr, clause: string, scope: Scope): void {
  const expr = withoutCollation(term);
  // In ORDER BY, a parameter is replaced by SQL.
  if (expr.type !== "StringLiteral" && (expr.type !== "VariableExpr" || clause === "ORDER BY")) return;
  const key = expr.type === "StringLiteral" ? foldCase(expr.value) : undefined;
  const column = scope.fields.find((field) => field.column.key === key)?.column.name;
  scope.context.report(messages.constantTerm(clause, scope.context.labelOf(expr), column && spell(column)), expr);
}

/** In `status = 'open' OR 'done'`, the last literal is a condition by itself. `OR 1` and `OR 0` are meant so. */
export function checkLiteralAfterOr(expr: BinaryExpr, context: Context): void {
  const { op, left, right } = expr;
  const literal = op === "Or" ? literalOf(right) : undefined;
  if (literal === undefined || literal === 0 || literal === 1) return;
  if (left.type !== "BinaryExpr" || left.op !== "Equals" || literalOf(left.right) === undefined) return;
  const [subject, first, second] = [left.left, left.right, right].map((each) => context.labelOf(each));
  context.report(messages.literalAfterOr(second!, `${subject} IN (${first}, ${second})`), expr);
}

/** For a number that is stored, returned or compared with its fraction. */
export function checkIntegerDivision({ integerDivision, untypedNumber }: Value, context: Context): void {
  if (!integerDivision || !untypedNumber || integerDivision.parsed !== context.parsed) return;
  const { left, right } = integerDivision.expr;
  const sql = `${context.labelOf(left)} * 1.0 / ${context.labelOf(right)}`;
  context.report(messages.integerDivision(describeColumn(untypedNumber), sql), integerDivision.expr, untypedNumber);
}

/** A value of an INSERT, with the name that it has where it comes from. */
export interface NamedValue {
  readonly name: string | undefined;
  readonly span: Span;
}

export function nameOfParameter(value: Value): string | undefined {
  const expr = isBareParameter(value) ? value.site?.expr : undefined;
  return expr?.type === "VariableExpr" ? parameterPath(expr.name).at(-1) : undefined;
}

/** For values that go into columns by position alone: one should not bear the name of another column. */
export function checkAlignment(values: readonly NamedValue[], fields: readonly Field[], context: Context): void {
  const columns = fields.map(({ column }) => column);
  const intended = values.map(({ name }) => (name === undefined ? undefined : findNamed(columns, name)));
  const isRivalled = (at: number): boolean => intended[columns.indexOf(intended[at]!)] === intended[at];
  const at = intended.findIndex((column, index) => column && column !== columns[index] && !isRivalled(index));
  if (at < 0) return;
  const spare = columns.filter((column) => !intended.includes(column));
  const order = intended.map((column) => spell((column ?? spare.shift())?.name ?? "…"));
  const problem = messages.misalignedInsert(values[at]!.name!, columns[at]!.name, fields[0]!.source.table, order);
  context.report(problem, values[at]!.span);
}

function mentionsName(expr: Expr, name: string): boolean {
  return isReference(expr)
    ? sameName(nameOf(expr), name)
    : operandsOf(expr).some((operand) => mentionsName(operand, name));
}

/** `SELECT title body` gives one column, `title`, under the name of another. */
export function checkMissingCommas(outputs: readonly Output[], { fields, context }: Scope): void {
  const withoutAs = outputs.filter(({ written }) => written?.alias?.type === "ElidedAs");
  const isColumn = ({ name }: Output): boolean => fields.some(({ column }) => column.key === foldCase(name));
  // Where other aliases lack AS too, that is the author's style.
  if (!withoutAs.every(isColumn)) return;
  for (const { written, name } of withoutAs) {
    const { expr, alias } = written!;
    const isSummary = isCall(expr) && isAggregateFunction(functionName(expr), argumentsOf(expr).length);
    if (isSummary || mentionsName(expr, name)) continue;
    const span = { start: expr.span.offset, end: endOf(alias!.name) };
    context.report(messages.missingComma(context.labelOf(expr), context.labelOf(alias!.name)), span);
  }
}
