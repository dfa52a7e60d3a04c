import type { Expr } from "sqlite3-parser";
import { nameMessages, nullReasons, statementMessages } from "../../diagnostics/sql-messages.js";
import { argumentsOf, functionName, numberOf, unwrap, type Call } from "../syntax/nodes.js";
import { functionFeature } from "../versions.js";
import { inferAggregate, inferWindowCall } from "./aggregates.js";
import { checkNumeric, mapMembers } from "./arithmetic.js";
import { compareRows } from "./comparisons.js";
import { inferDateCall, isDateFunction } from "./dates.js";
import { expectArgument } from "./expectations.js";
import { choose, infer, inferBranches, inferOperand, type Branch } from "./expression.js";
import { inferFullTextCall, isFullTextFunction } from "./full-text.js";
import { withMeaning } from "./function-meanings.js";
import { classesOfCall, functionTypes, isAggregateFunction, type FunctionType } from "./functions.js";
import { inferJsonCall, isJsonFunction } from "./json-calls.js";
import { checkStoredFormUse } from "./meaning-checks.js";
import type { Scope } from "./scope.js";
import {
  firstNotNull,
  isWithin,
  NEVER,
  NUMBER,
  oneOf,
  possible,
  strict,
  UNKNOWN,
  UNKNOWN_VALUE,
  type Value,
} from "./value.js";

export function inferCall(call: Call, scope: Scope): Value {
  const { context } = scope;
  const name = functionName(call);
  const args = argumentsOf(call);
  const type = functionTypes.get(name);
  if (!type || args.length < type.least || args.length > type.most) {
    if (!type) context.suspect(nameMessages.unknownFunction(call.name.name, [...functionTypes.keys()]), call.name);
    else {
      const problem = statementMessages.argumentCount(name, args.length, type.least, type.most);
      // SQLite counts the arguments of these only when it runs them.
      if (isFullTextFunction(name)) context.violation(problem, call.name);
      else context.suspect(problem, call.name);
    }
    for (const arg of args) infer(arg, scope);
    return UNKNOWN_VALUE;
  }
  context.uses(functionFeature(name, args.length), call.name);
  if (call.filterOver?.overClause) return inferWindowCall(call, type, scope);
  if (isAggregateFunction(name, args.length)) return inferAggregate(call, type, scope);
  if (isFullTextFunction(name)) return inferFullTextCall(call, type, scope);
  return inferChoice(call, scope) ?? inferScalar(call, type, scope);
}

/** The functions that give one of their arguments. */
function inferChoice(call: Call, scope: Scope): Value | undefined {
  const name = functionName(call);
  const args = argumentsOf(call);
  const operands = (): Value[] => args.map((arg) => inferOperand(arg, scope));
  switch (name) {
    case "coalesce":
    case "ifnull":
      return choose(firstNotNull(args.map((arg) => infer(arg, scope))), call, scope);
    case "if":
    case "iif": {
      const branches: Branch[] = [];
      for (let at = 0; at + 1 < args.length; at += 2) branches.push({ condition: args[at]!, result: args[at + 1]! });
      const otherwise = args.length % 2 === 1 ? args.at(-1) : undefined;
      return inferBranches(branches, otherwise, `${name}() without a last argument`, call, scope);
    }
    case "min":
    case "max": {
      const values = operands();
      const sign = name === "max" ? 1 : -1;
      const isBounded = values.some((value) => sign * (value.constant ?? 0) > 0);
      values.some((value, at) => checkStoredFormUse(scope.context, { value, place: args[at]! }, "withOthers"));
      const choice = choose(oneOf(values), call, scope);
      const clamped = values.length === 2 ? mapMembers(values[0]!, values[1]!, Math[name]) : undefined;
      return { ...choice, ...(isBounded && { nonZero: true }), ...(clamped && { meaning: clamped, arms: undefined }) };
    }
    case "nullif": {
      const [value, other] = operands() as [Value, Value];
      // The arguments of a function have no affinity.
      const sideOf = (each: Value, at: number) => ({ values: [{ ...each, affinity: undefined }], place: args[at]! });
      compareRows(scope, sideOf(value, 0), sideOf(other, 1));
      return {
        ...value,
        nullability: possible(nullReasons.nullif),
        constant: undefined,
        nonZero: other.constant === 0,
      };
    }
    case "likely":
    case "unlikely":
    case "likelihood":
      return operands()[0];
    default:
      return undefined;
  }
}

export function inferArguments(call: Call, type: FunctionType, scope: Scope): Value[] {
  return argumentsOf(call).map((arg, index) => {
    const value = inferOperand(arg, scope);
    if (index >= (type.numbersFrom ?? Infinity)) {
      expectArgument(scope.context, value, `${functionName(call)}()`, NUMBER);
      checkNumeric(scope.context, { value, place: arg });
    }
    return value;
  });
}

function inferScalar(call: Call, type: FunctionType, scope: Scope): Value {
  const name = functionName(call);
  const args = argumentsOf(call);
  const values = inferArguments(call, type, scope);
  if (isDateFunction(name)) return inferDateCall(call, type, values, scope);
  const classes = classesOfCall(type, values);
  const operands = values.slice(0, type.strictIn);
  const isPartial = typeof type.partial === "function" ? type.partial(values) : type.partial;
  let own = (isPartial && !isTotalHere(name, args, values)) || lacksSubject(type, args) ? UNKNOWN : NEVER;
  if (args.length === 2 && /^(json_type|json_array_length)$/.test(name))
    own = textOf(args[1]) === "$" ? NEVER : possible(nullReasons.jsonPath(`${name}()`));
  const result = strict(classes, operands, own);
  return (isJsonFunction(name) ? inferJsonCall : withMeaning)(call, values, result, scope.context);
}

/** Such as json_set(), which SQLite accepts and answers with NULL. */
const lacksSubject = (type: FunctionType, args: readonly Expr[]): boolean => type.strictIn === 1 && args.length === 0;

function textOf(expr: Expr | undefined): string | undefined {
  const inner = expr && unwrap(expr);
  return inner?.type === "StringLiteral" ? inner.value : undefined;
}

/** Whether the literals in a call rule out the arguments for which the function gives NULL. */
function isTotalHere(name: string, args: readonly Expr[], values: readonly Value[]): boolean {
  if (name === "printf" || name === "format") return /^[^%]|^%[-+ 0#,!]*\d*(\.\d+)?[dfs]/.test(textOf(args[0]) ?? "");
  if (name === "pow" || name === "power") return isWithin(values[0]!, NUMBER) && Number.isInteger(numberOf(args[1]!));
  return false;
}
