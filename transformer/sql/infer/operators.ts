import type { BinaryExpr, UnaryExpr } from "sqlite3-parser";
import { computedAs, spellsNumber, type Inferred } from "../../meaning/inferred.js";
import { unwrap } from "../syntax/nodes.js";
import { endOf, kindOf, tokensIn } from "../syntax/tokens.js";
import { features } from "../versions.js";
import {
  arithmeticClasses,
  checkNumeric,
  choiceOfNumbers,
  inferArithmetic,
  isNonZero,
  noteSum,
  numericMembers,
} from "./arithmetic.js";
import { compareRows } from "./comparisons.js";
import { isComparison, whenNotFalse, whenNotTrue } from "./conditions.js";
import { expectArgument } from "./expectations.js";
import { inferOperand, inferRow } from "./expression.js";
import { inferExtraction } from "./json-paths.js";
import type { Scope } from "./scope.js";
import { checkComparisonTraps, checkLiteralAfterOr } from "./traps.js";
import {
  computed,
  INTEGER,
  isWhole,
  isWithin,
  NEVER,
  nullabilityOf,
  NUMBER,
  strict,
  TEXT,
  type Value,
} from "./value.js";

export function inferUnary(expr: UnaryExpr, scope: Scope): Value {
  const operand = inferOperand(expr.expr, scope);
  if (expr.op === "Positive") return operand;
  if (expr.op === "Not") return strict(INTEGER, [operand]);
  const members = choiceOfNumbers(
    numericMembers(operand)?.map((member) => (expr.op === "Negative" ? 0 - member : -Math.trunc(member) - 1)),
  );
  if (expr.op !== "Negative") return { ...strict(INTEGER, [operand]), meaning: members };
  expectArgument(scope.context, operand, "-", NUMBER);
  checkNumeric(scope.context, { value: operand, place: expr.expr });
  const constant = operand.constant === undefined ? undefined : -operand.constant;
  const computedMeaning = members ?? computedAs(isWhole(operand) ? "integer" : "number");
  return {
    ...strict(arithmeticClasses([operand]), [operand]),
    constant,
    nonZero: isNonZero(operand),
    meaning: constant === undefined ? computedMeaning : { kind: "literal", value: constant },
    untypedNumber: operand.untypedNumber,
    integerDivision: operand.integerDivision,
  };
}

/** Whether a value is text that spells a number, or a number that would be spelt so. */
export function isDigits({ meaning }: Value): boolean {
  if (meaning?.kind === "literal") return spellsNumber(String(meaning.value));
  return meaning?.kind === "time"
    ? meaning.asText === true
    : meaning?.kind === "computed" && meaning.holds === "digits";
}

function meaningOfJoined(left: Value, right: Value): Inferred | undefined {
  const { meaning } = left;
  const suffix = right.meaning?.kind === "literal" ? String(right.meaning.value) : undefined;
  if (meaning?.kind === "time" && meaning.unit === "seconds" && suffix === "000")
    return { kind: "time", unit: "milliseconds", asText: true, derived: true };
  if (meaning?.kind === "time" && meaning.unit === "day" && /^ \d\d:\d\d:\d\d$/.test(suffix ?? ""))
    return { kind: "time", unit: "text", derived: true };
  return [left, right].every((each) => isDigits(each) || isWithin(each, INTEGER)) ? computedAs("digits") : undefined;
}

export function inferBinary(expr: BinaryExpr, scope: Scope): Value {
  const { context } = scope;
  const { op } = expr;
  if (op === "Is" || op === "IsNot") return inferIdentity(expr, scope);
  if (isComparison(op)) return compareSides(expr, scope);
  noteSum(expr, context);
  const left = inferOperand(expr.left, scope);
  if (op === "And" || op === "Or") return inferLogical(expr, left, scope);
  const right = inferOperand(expr.right, scope);
  if (op === "Concat") return { ...strict(TEXT, [left, right]), meaning: meaningOfJoined(left, right) };
  if (op !== "ArrowRight" && op !== "ArrowRightShift") return inferArithmetic(expr, left, right, context);
  context.uses(features.jsonArrow, operatorTokens(expr, scope)[0] ?? expr);
  const [document, path] = [
    { value: left, place: expr.left },
    { value: right, place: expr.right },
  ];
  return inferExtraction(op === "ArrowRight" ? "->" : "->>", document, path, context);
}

function operatorTokens(expr: BinaryExpr, { context }: Scope): ReturnType<typeof tokensIn> {
  return tokensIn(context.parsed.tokens, { start: endOf(expr.left), end: expr.right.span.offset });
}

function compareSides(expr: BinaryExpr, scope: Scope): Value {
  const left = { values: inferRow(expr.left, scope), place: expr.left };
  const right = { values: inferRow(expr.right, scope), place: expr.right };
  const isIdentity = expr.op === "Is" || expr.op === "IsNot";
  // `x IS TRUE` asks whether any value counts as true.
  const { meaning } = right.values[0] ?? {};
  if (isIdentity && meaning?.kind === "literal" && meaning.isBoolean)
    right.values[0] = { ...right.values[0]!, meaning: { kind: "untyped" } };
  if (!isIdentity && left.values.length === 1 && right.values.length === 1)
    checkComparisonTraps(expr, [left.values[0]!, right.values[0]!], scope);
  return compareRows(scope, left, right, /^(Less|Greater)/.test(expr.op) ? "ordered" : "equated");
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
  checkLiteralAfterOr(expr, scope.context);
  const undecided =
    left.nullability.kind !== "never" ? scope : (expr.op === "And" ? whenNotFalse : whenNotTrue)(expr.left, scope);
  return computed(INTEGER, nullabilityOf([left, inferOperand(expr.right, undecided)]));
}
