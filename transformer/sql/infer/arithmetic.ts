// + - * / % and the operators on bits: what they give, and what that means.

import type { BinaryExpr, Expr, Operator } from "sqlite3-parser";
import { meaningMessages } from "../../diagnostics/meaning-messages.js";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import { kindsOf, withAffinity } from "../../meaning/affinity.js";
import { describeMeaning, spellValue } from "../../meaning/describe.js";
import { computedAs, type Computed, type Inferred } from "../../meaning/inferred.js";
import type { ValueClasses } from "../../meaning/storage-classes.js";
import { convertTime } from "../../meaning/time-sql.js";
import { JULIAN_DAYS } from "../../meaning/time-units.js";
import { unwrap } from "../syntax/nodes.js";
import type { Context } from "./context.js";
import { expectArgument } from "./expectations.js";
import { checkStoredFormUse, type Placed } from "./meaning-checks.js";
import { meaningOf } from "./meanings.js";
import { addTimes, scaleTime } from "./time-arithmetic.js";
import {
  distinct,
  INTEGER,
  isBareParameter,
  isWhole,
  isWithin,
  NEVER,
  NUMBER,
  possible,
  REAL,
  strict,
  type Value,
} from "./value.js";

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

export function arithmeticClasses(operands: readonly Value[]): ValueClasses {
  if (operands.every((operand) => isWithin(operand, INTEGER))) return INTEGER;
  return operands.some((operand) => isWithin(operand, REAL)) ? REAL : NUMBER;
}

/** The terms of `a + b + c`. */
function summands(expr: Expr): Expr[] {
  return expr.type === "BinaryExpr" && expr.op === "Add" ? [...summands(expr.left), expr.right] : [expr];
}

/** For a value that SQL takes as a number. `sum` is the addition that it stands in, which may be meant to join text. */
export function checkNumeric(context: Context, operand: Placed, sum?: BinaryExpr): void {
  const { value, place } = operand;
  if (isBareParameter(value) || checkStoredFormUse(context, operand)) return;
  const own = meaningOf(value, context);
  const meaning = own && (withAffinity(own, "NUMERIC") ?? own);
  if (!meaning || kindsOf(meaning)?.includes("number") !== false || meaning.kind === "converter") return;
  const label = context.labelOf(place);
  if (meaning.kind === "literal") {
    const isModifier = /^\s*[+-]?\d+ [a-z]+$/i.test(String(meaning.value));
    const terms = sum && !isModifier ? summands(context.outermostSums.get(sum) ?? sum) : undefined;
    const joined = terms?.map((term) => context.labelOf(term)).join(" || ");
    const problem = meaningMessages.literalInArithmetic(spellValue(meaning.value), joined);
    return context.report(problem, terms ? (context.outermostSums.get(sum!) ?? sum!) : place);
  }
  // The text of JSON may well be a number, and so may what a function cuts out of digits.
  if (meaning.kind === "json" && meaning.derived) return;
  // Who subtracts two days, or adds a number to one, counts in days.
  const [sql, otherwise] =
    meaning.kind === "time"
      ? [
          convertTime(label, meaning.unit, meaning.unit === "day" ? JULIAN_DAYS : "seconds"),
          `move it with a modifier, as in datetime(${label}, '+1 day')`,
        ]
      : [`CAST(${label} AS REAL)`, sum ? "join text with ||" : ""];
  context.report(meaningMessages.textInArithmetic({ label, is: describeMeaning(meaning) }, sql, otherwise), place);
}

/** The members of a choice of numbers that a value can be here. */
export function numericMembers({ meaning, arms, parameters }: Value): number[] | undefined {
  if (arms || parameters.length > 0) return undefined;
  if (meaning?.kind === "boolean") return [0, 1];
  if (meaning?.kind !== "choice" || meaning.byName || meaning.flags) return undefined;
  const members = meaning.values.filter((value) => !meaning.excluded?.includes(value));
  return members.every((value) => typeof value === "number") ? members : undefined;
}

/** A choice and a constant make another choice, so `(priority + 1) % 3` is known to stay within its enum. */
export function mapMembers(
  left: Value,
  right: Value,
  compute: (left: number, right: number) => number,
): Inferred | undefined {
  const values =
    right.constant !== undefined
      ? numericMembers(left)?.map((member) => compute(member, right.constant!))
      : left.constant !== undefined
        ? numericMembers(right)?.map((member) => compute(left.constant!, member))
        : undefined;
  return choiceOfNumbers(values);
}

/** The meaning of a computed number that is known to be one of a few. */
export function choiceOfNumbers(values: readonly number[] | undefined): Inferred | undefined {
  if (!values?.length || !values.every(Number.isFinite)) return undefined;
  return { kind: "choice", typeName: "number", values: distinct(values.map((value) => value + 0)), derived: true };
}

function plainMeaning(op: Operator, left: Value, right: Value, classes: ValueClasses): Computed {
  if (op === "Modulus") return computedAs("integer");
  const isFraction = ({ meaning, constant }: Value): boolean =>
    constant === undefined ? meaning?.kind === "computed" && meaning.holds === "fraction" : !Number.isInteger(constant);
  if ((op === "Divide" && classes === REAL) || isFraction(left) || isFraction(right)) return computedAs("fraction");
  if (isWhole(left) && isWhole(right)) return computedAs("integer");
  const isBig = ({ meaning }: Value) =>
    meaning?.kind === "bigint" || (meaning?.kind === "computed" && meaning.hasBigint);
  return { ...computedAs("number"), hasBigint: (op === "Add" || op === "Subtract") && [left, right].some(isBig) };
}

function arithmeticMeaning(
  op: Operator,
  left: Placed,
  right: Placed,
  classes: ValueClasses,
  context: Context,
): Inferred {
  const compute = (first: number, second: number): number =>
    classes === INTEGER ? Math.trunc(ARITHMETIC[op]!(first, second)) : ARITHMETIC[op]!(first, second);
  const members = mapMembers(left.value, right.value, compute);
  if (members) return members;
  const plain = plainMeaning(op, left.value, right.value, classes);
  if (op === "Add" || op === "Subtract") return addTimes(context, left, right, op === "Add" ? 1 : -1, plain);
  return op === "Modulus" ? plain : scaleTime(context, left.value, right.value, op === "Divide", plain);
}

/** Setting, clearing and masking the bits of flags gives flags. */
function bitsMeaning(op: Operator, operands: readonly Value[]): Inferred | undefined {
  const flagsOf = ({ meaning, arms }: Value) =>
    meaning?.kind === "choice" && meaning.flags && !arms ? meaning : undefined;
  const flags = operands.map(flagsOf).find(Boolean);
  if (!flags || (op !== "BitwiseAnd" && op !== "BitwiseOr")) return undefined;
  if (op === "BitwiseAnd") {
    const mask = operands.find(({ constant }) => constant !== undefined)?.constant;
    const isMember = mask !== undefined && flags.values.includes(mask);
    return isMember ? { kind: "choice", typeName: flags.typeName, values: [mask], flags: true, derived: true } : flags;
  }
  const bits = operands.map(({ constant, meaning }) =>
    constant !== undefined ? [constant] : meaning?.kind === "choice" ? meaning.values : undefined,
  );
  if (!bits.every((each) => each?.every(Number.isInteger))) return undefined;
  const values = distinct(bits.flatMap((each) => each!));
  return { kind: "choice", typeName: flags.typeName, values, flags: true, derived: true };
}

const BITS: Partial<Record<Operator, (left: bigint, right: bigint) => bigint>> = {
  BitwiseAnd: (left, right) => left & right,
  BitwiseOr: (left, right) => left | right,
  LeftShift: (left, right) => left << (right < 64n ? right : 64n),
  RightShift: (left, right) => left >> right,
};

/** Constants such as `1 | 4` and `1 << 2` are worked out, so that they can be checked against flags. */
function inferBits(op: Operator, left: Value, right: Value): Value {
  const [first, second] = [left, right].map(({ constant }) =>
    constant !== undefined && Number.isSafeInteger(constant) && constant >= 0 ? BigInt(constant) : undefined,
  );
  const constant = first !== undefined && second !== undefined ? Number(BITS[op]?.(first, second)) : NaN;
  const result = strict(INTEGER, [left, right]);
  return Number.isSafeInteger(constant)
    ? { ...result, constant, nonZero: constant !== 0, meaning: { kind: "literal", value: constant } }
    : { ...result, meaning: bitsMeaning(op, [left, right]) };
}

function checkUnquotedDay(expr: BinaryExpr, context: Context): void {
  if (expr.op !== "Subtract" || expr.right.type !== "NumericLiteral") return;
  const text = context.textOf(expr);
  if (/^(19|20)\d\d-[01]\d-[0-3]\d$/.test(text)) context.report(meaningMessages.unquotedDay(text), expr);
}

function withConstant(op: Operator, left: Value, right: Value, result: Value, isSafe: boolean): Value {
  if (!isSafe || left.constant === undefined || right.constant === undefined)
    return { ...result, nonZero: op === "Multiply" && isNonZero(left) && isNonZero(right) };
  const exact = ARITHMETIC[op]!(left.constant, right.constant);
  const constant = result.classes === INTEGER ? Math.trunc(exact) : exact;
  return { ...result, constant, nonZero: constant !== 0, meaning: { kind: "literal", value: constant } };
}

/** Lets a literal anywhere in `a + ' ' + b` have the whole sum rewritten. */
export function noteSum(expr: BinaryExpr, context: Context): void {
  const inner = unwrap(expr.left);
  if (expr.op === "Add" && inner === expr.left && inner.type === "BinaryExpr" && inner.op === "Add")
    context.outermostSums.set(inner, context.outermostSums.get(expr) ?? expr);
}

export function inferArithmetic(expr: BinaryExpr, left: Value, right: Value, context: Context): Value {
  const { op } = expr;
  const operands = [
    { value: left, place: expr.left },
    { value: right, place: expr.right },
  ] as const;
  for (const operand of operands) {
    expectArgument(context, operand.value, "arithmetic", NUMBER);
    checkNumeric(context, operand, op === "Add" ? expr : undefined);
  }
  if (!(op in ARITHMETIC)) return inferBits(op, left, right);
  checkUnquotedDay(expr, context);

  const classes = arithmeticClasses([left, right]);
  // % works on the integer parts, so 0.5 is zero to it.
  const isDivisorWhole = isWithin(right, INTEGER) || Math.abs(right.constant ?? 0) >= 1;
  const isSafe = op === "Divide" ? isNonZero(right) : op !== "Modulus" || (isNonZero(right) && isDivisorWhole);
  const untypedNumber = op === "Modulus" ? undefined : (left.untypedNumber ?? right.untypedNumber);
  const truncates = op === "Divide" && classes !== REAL && untypedNumber && { expr, parsed: context.parsed };
  const result: Value = {
    ...strict(classes, [left, right], isSafe ? NEVER : possible(nullReasons.division)),
    meaning: arithmeticMeaning(op, ...operands, classes, context),
    openTimes: op === "Add" || op === "Subtract" ? [...left.openTimes, ...right.openTimes] : [],
    untypedNumber,
    integerDivision:
      op === "Modulus" ? undefined : (left.integerDivision ?? right.integerDivision ?? (truncates || undefined)),
  };
  return withConstant(op, left, right, result, isSafe);
}

/** The result of an operation that keeps the unit of its operand, such as CAST, `round` and `avg`. */
export function keepingUnit(operand: Value, result: Value, context: Context): Value {
  const own = meaningOf(operand, context);
  const meaning = own && withAffinity(own, "NUMERIC");
  const isTime = meaning?.kind === "time" && kindsOf(meaning)?.includes("number") !== false;
  if (isTime) return { ...result, meaning: { ...meaning, derived: true }, openTimes: operand.openTimes };
  return result;
}
