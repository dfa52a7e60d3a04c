import type { BetweenExpr, InListExpr, InSelectExpr, InTableExpr, LikeExpr } from "sqlite3-parser";
import { nameMessages, statementMessages } from "../../diagnostics/sql-messages.js";
import type { Use } from "../../meaning/misfit.js";
import { unwrap } from "../syntax/nodes.js";
import { endOf, kindOf, spanOf, tokensIn } from "../syntax/tokens.js";
import type { Place } from "./context.js";
import { refuseEncrypted } from "./encryption.js";
import { expectArgument, expectLike, rejectNull } from "./expectations.js";
import { inferOperand, inferRow } from "./expression.js";
import { checkComparison, checkPattern } from "./meaning-checks.js";
import { placeOf } from "./meanings.js";
import { noteListParameters } from "./parameter-positions.js";
import { visibleColumns, type Relation } from "./relation.js";
import type { Scope } from "./scope.js";
import { inferSelect } from "./select.js";
import { findTable, inferTableArguments, useRelation } from "./tables.js";
import { checkIntegerDivision, checkNotInList, checkNotInQuery, checkNullCandidate } from "./traps.js";
import {
  computed,
  INTEGER,
  isBareParameter,
  isWithin,
  NEVER,
  nullabilityOf,
  NUMBER,
  strict,
  TEXT,
  type Value,
} from "./value.js";

/** One side of a comparison. It has no values if an error hides how many there are. */
export interface Side {
  readonly values: readonly Value[];
  readonly place: Place;
}

const isGiven = (value: Value): boolean =>
  value.constant !== undefined || (isBareParameter(value) && value.openTimes.length === 0);

export function compareRows({ context }: Scope, left: Side, right: Side, use: Use = "equated"): Value {
  const [wanted, given] = [left.values.length, right.values.length];
  if (wanted !== given && wanted > 0 && given > 0) {
    context.suspect(statementMessages.columnCount("This side", given, "the other has", wanted), right.place);
  }
  for (const [side, other] of [
    [left, right],
    [right, left],
  ] as const) {
    side.values.forEach((value, index) => {
      refuseEncrypted(context, value, side.place);
      const counterpart = other.values[index];
      if (counterpart) expectLike(context, value, counterpart, other.place, use);
    });
  }
  left.values.forEach((value, index) => {
    const other = right.values[index];
    if (!other) return;
    checkComparison(context, { value, place: left.place }, { value: other, place: right.place }, use);
    // Against a time or a column, a division is often a change of unit, which is meant to round.
    if (isGiven(other)) checkIntegerDivision(value, context);
    if (isGiven(value)) checkIntegerDivision(other, context);
  });
  const values = [...left.values, ...right.values];
  return values.length === 2 ? strict(INTEGER, values) : computed(INTEGER, nullabilityOf(values));
}

export function inferBetween({ lhs, start, end }: BetweenExpr, scope: Scope): Value {
  const subject = { values: inferRow(lhs, scope), place: lhs };
  const tests = [start, end].map((bound) =>
    compareRows(scope, subject, { values: inferRow(bound, scope), place: bound }, "ordered"),
  );
  return computed(INTEGER, nullabilityOf(tests));
}

export function inferIn(expr: InListExpr | InSelectExpr | InTableExpr, scope: Scope): Value {
  const subject = { values: inferRow(expr.lhs, scope), place: expr.lhs };
  const candidates = candidatesOf(expr, scope);
  const tests = candidates.map((candidate) => compareRows(scope, subject, candidate));
  const { context } = scope;
  if (expr.type === "InListExpr") checkNotInList(expr, context);
  else if (expr.not)
    for (const value of candidates[0]!.values) checkNotInQuery(value, placeOf(value, context, expr.rhs), context);
  return computed(INTEGER, tests.length > 0 ? nullabilityOf(tests) : NEVER);
}

function candidatesOf(expr: InListExpr | InSelectExpr | InTableExpr, scope: Scope): Side[] {
  const { context } = scope;
  const sideOf = (relation: Relation, place: Place): Side[] => [
    { values: relation.faulty ? [] : visibleColumns(relation).map(({ value }) => value), place },
  ];
  if (expr.type === "InSelectExpr") return sideOf(inferSelect(expr.rhs, scope, "subquery"), expr.rhs);
  if (expr.type === "InTableExpr") {
    const relation = findTable(expr.rhs, scope);
    useRelation(relation, expr.rhs, context);
    inferTableArguments(relation, expr.args ?? [], scope);
    return sideOf(relation, expr.rhs);
  }
  noteListParameters(expr, context);
  return (expr.rhs ?? []).map((item) => {
    checkNullCandidate(item, context);
    // The items of a list have no affinity, even if they are columns.
    return { values: inferRow(item, scope).map((value) => ({ ...value, affinity: undefined })), place: item };
  });
}

export function inferLike(expr: LikeExpr, scope: Scope): Value {
  const { context } = scope;
  const name = expr.op.toUpperCase();
  const [subject, pattern] = [inferOperand(expr.lhs, scope), inferOperand(expr.rhs, scope)];
  const between = tokensIn(context.parsed.tokens, { start: endOf(expr.lhs), end: expr.rhs.span.offset });
  const operator = between.find((token) => kindOf(token) !== "NOT") ?? expr;
  if (expr.op === "Regexp") context.suspect(nameMessages.noRegexp(), operator);
  if (expr.op === "Match") {
    context.matches.push(spanOf(operator));
    rejectNull(context, pattern, name);
  }
  checkPattern(context, { value: subject, place: expr.lhs }, pattern);
  // `id LIKE :id` with a number is common, and works.
  const isText = expr.op === "Match" || isWithin(subject, TEXT);
  expectArgument(context, pattern, name, isText ? TEXT : [...NUMBER, ...TEXT]);
  if (!expr.escape) return strict(INTEGER, [subject, pattern]);

  const escape = inferOperand(expr.escape, scope);
  expectArgument(context, escape, "ESCAPE", TEXT);
  const written = unwrap(expr.escape);
  if (written.type === "StringLiteral" && !/^.$/su.test(written.value)) {
    context.violation(statementMessages.badEscape(), written);
  }
  return strict(INTEGER, [subject, pattern, escape]);
}
