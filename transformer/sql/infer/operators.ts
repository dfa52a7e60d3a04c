import type { BinaryExpr, Operator, UnaryExpr } from "sqlite3-parser";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import type { ValueClasses } from "../analysis.js";
import { endOf, kindOf, tokensIn } from "../syntax/tokens.js";
import { unwrap } from "../syntax/nodes.js";
import { features } from "../versions.js";
import { compareRows } from "./comparisons.js";
import { isComparison, whenNotFalse, whenNotTrue } from "./conditions.js";
import { expectArgument } from "./expectations.js";
import { inferOperand, inferRow } from "./expression.js";
import { expectScales, onScaleOf, scalesOf } from "./scales.js";
import type { Scope } from "./scope.js";
import {
  computed,
  INTEGER,
  isWithin,
  NEVER,
  nullabilityOf,
  NUMBER,
  possible,
  REAL,
  strict,
  TEXT,
  type Value,
} from "./value.js";

export function inferUnary(expr: UnaryExpr, scope: Scope): Value {
  const operand = inferOperand(expr.expr, scope);
  if (expr.op === "Positive") return operand;
  if (expr.op !== "Negative") return strict(INTEGER, [operand]);
  expectArgument(scope.context, operand, "-", NUMBER);
  const constant = operand.constant === undefined ? undefined : -operand.constant;
  return { ...strict(arithmeticClasses([operand]), [operand]), constant, nonZero: isNonZero(operand) };
}

export function inferBinary(expr: BinaryExpr, scope: Scope): Value {
  const { context } = scope;
  const { op } = expr;
  if (op === "Is" || op === "IsNot") return inferIdentity(expr, scope);
  if (isComparison(op)) return compareSides(expr, scope);
  const left = inferOperand(expr.left, scope);
  if (op === "And" || op === "Or") return inferLogical(expr, left, scope);
  const operands = [left, inferOperand(expr.right, scope)] as const;
  if (op === "Concat") return strict(TEXT, operands);
  if (op === "ArrowRight" || op === "ArrowRightShift") {
    context.uses(features.jsonArrow, operatorTokens(expr, scope)[0] ?? expr);
    const missing = possible(nullReasons.jsonPath(op === "ArrowRight" ? "->" : "->>"));
    return strict(op === "ArrowRight" ? TEXT : undefined, operands, missing);
  }
  for (const operand of operands) expectArgument(context, operand, "arithmetic", NUMBER);
  if (!(op in ARITHMETIC)) return strict(INTEGER, operands);
  const result = inferArithmetic(op, ...operands);
  if (op !== "Add" && op !== "Subtract") return result;
  const sum = onScaleOf(operands, result);
  expectScales(context, sum, scalesOf(sum));
  return sum;
}

function operatorTokens(expr: BinaryExpr, { context }: Scope): ReturnType<typeof tokensIn> {
  return tokensIn(context.parsed.tokens, { start: endOf(expr.left), end: expr.right.span.offset });
}

function compareSides({ left, right }: BinaryExpr, scope: Scope): Value {
  return compareRows(
    scope,
    { values: inferRow(left, scope), place: left },
    { values: inferRow(right, scope), place: right },
  );
}

function inferIdentity(expr: BinaryExpr, scope: Scope): Value {
  const distinct = operatorTokens(expr, scope).find((token) => kindOf(token) === "DISTINCT");
  if (distinct) scope.context.uses(features.distinctFrom, distinct);
  const sides = [expr.left, expr.right];
  if (sides.some((side) => unwrap(side).type === "NullLiteral")) for (const side of sides) inferRow(side, scope);
  else compareSides(expr, scope);
  return computed(INTEGER, NEVER);
}

/** The right side counts only where the left has not decided, so `x IS NOT NULL AND x > 0` is never NULL. */
function inferLogical(expr: BinaryExpr, left: Value, scope: Scope): Value {
  const undecided =
    left.nullability.kind !== "never" ? scope : (expr.op === "And" ? whenNotFalse : whenNotTrue)(expr.left, scope);
  return computed(INTEGER, nullabilityOf([left, inferOperand(expr.right, undecided)]));
}

const ARITHMETIC: Partial<Record<Operator, (left: number, right: number) => number>> = {
  Add: (left, right) => left + right,
  Subtract: (left, right) => left - right,
  Multiply: (left, right) => left * right,
  Divide: (left, right) => left / right,
  Modulus: (left, right) => Math.trunc(left) % Math.trunc(right),
};

/** Text that is not a number counts as zero in arithmetic. */
export const isNonZero = (value: Value): boolean =>
  !!value.nonZero && (value.classes ? isWithin(value, NUMBER) : value.parameters.length > 0);

function inferArithmetic(op: Operator, left: Value, right: Value): Value {
  const classes = arithmeticClasses([left, right]);
  // % works on the integer parts, so 0.5 is zero to it.
  const isWhole = isWithin(right, INTEGER) || Math.abs(right.constant ?? 0) >= 1;
  const isSafe = op === "Divide" ? isNonZero(right) : op !== "Modulus" || (isNonZero(right) && isWhole);
  const result = strict(classes, [left, right], isSafe ? NEVER : possible(nullReasons.division));
  if (!isSafe || left.constant === undefined || right.constant === undefined) {
    return { ...result, nonZero: op === "Multiply" && isNonZero(left) && isNonZero(right) };
  }
  const exact = ARITHMETIC[op]!(left.constant, right.constant);
  const constant = classes === INTEGER ? Math.trunc(exact) : exact;
  return { ...result, constant, nonZero: constant !== 0 };
}

function arithmeticClasses(operands: readonly Value[]): ValueClasses {
  if (operands.every((operand) => isWithin(operand, INTEGER))) return INTEGER;
  return operands.some((operand) => isWithin(operand, REAL)) ? REAL : NUMBER;
}
