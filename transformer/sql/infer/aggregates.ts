import type { Expr, FrameClause, Name, Window } from "sqlite3-parser";
import { sameName } from "../../../runtime/sql-text/identifier.js";
import { nameMessages, nullReasons, statementMessages } from "../../diagnostics/sql-messages.js";
import { computedAs } from "../../meaning/inferred.js";
import type { Nullability } from "../analysis.js";
import { argumentsOf, functionName, operandsOf, type Call } from "../syntax/nodes.js";
import { spell } from "../syntax/tokens.js";
import { features } from "../versions.js";
import { checkNumeric, keepingUnit } from "./arithmetic.js";
import { inferArguments } from "./calls.js";
import { whenTrue } from "./conditions.js";
import type { Context } from "./context.js";
import { expectArgument, rejectNull } from "./expectations.js";
import { countKey, keyOf } from "./expression-key.js";
import { choose, infer, inferInnerSortTerm, inferOperand } from "./expression.js";
import { fieldValue, nonZeroFact, withFacts } from "./facts.js";
import { classesOfCall, type FunctionType } from "./functions.js";
import { makesJson, withMadeJson } from "./json-made.js";
import { checkStoredFormUse } from "./meaning-checks.js";
import { fieldOf, isReference } from "./names.js";
import type { Field, Scope } from "./scope.js";
import { checkConstantTerm } from "./traps.js";
import { anyNull, computed, INTEGER, isWhole, NEVER, NUMBER, oneOf, possible, UNKNOWN, type Value } from "./value.js";

export function inferAggregate(call: Call, type: FunctionType, scope: Scope): Value {
  const { context, result } = scope;
  const name = functionName(call);
  const filter = call.filterOver?.filterClause;
  const isOuter = belongsToOuterQuery(call, scope);
  if (isOuter) context.hasOuterAggregate = true;
  else if (!result) context.suspect(statementMessages.misplacedAggregate(name), call.name);
  if (filter) context.uses(features.filter, call.name);

  const input = filtered(filter, { ...scope, facts: result?.inputFacts ?? scope.facts });
  const values = inferInputs(call, type, input);
  if (isOuter) return summarize(call, type, values, UNKNOWN, context);
  if (filter) return summarize(call, type, values, possible(nullReasons.filtered(name)), context);
  if (!makesJson(name) && isCounted(call, scope, input))
    return summarize(call, type, values.map(neverNull), NEVER, context);
  const hasRows = result?.grouping === "groups" || scope.facts.has(nonZeroFact(countKey(scope)));
  return summarize(call, type, values, hasRows ? NEVER : possible(nullReasons.noRows(name)), context);
}

const neverNull = (value: Value): Value => ({ ...value, nullability: NEVER });

function filtered(filter: Expr | undefined, scope: Scope): Scope {
  if (filter) inferOperand(filter, scope);
  return whenTrue(filter, scope);
}

function inferInputs(call: Call, type: FunctionType, scope: Scope): Value[] {
  const isDistinct = call.type === "FunctionCallExpr" && call.distinctness === "Distinct";
  if (call.type === "FunctionCallExpr" && call.orderBy?.type === "SortListFunctionCallOrder") {
    scope.context.uses(features.orderedAggregate, call.name);
    for (const term of call.orderBy.columns) inferInnerSortTerm(term, scope);
  }
  const onlyCounts = functionName(call) === "count" && !isDistinct;
  return onlyCounts ? argumentsOf(call).map((arg) => infer(arg, scope)) : inferArguments(call, type, scope);
}

/** `whenEmpty` says whether there may be no row to sum up. */
function summarize(
  call: Call,
  type: FunctionType,
  values: readonly Value[],
  whenEmpty: Nullability,
  context: Context,
): Value {
  const name = functionName(call);
  const [subject] = values;
  const nullability = anyNull([whenEmpty, subject?.nullability ?? NEVER]);
  if (name === "count") return { ...computed(INTEGER, NEVER), nonZero: nullability.kind === "never" };
  const operand = subject && { value: subject, place: argumentsOf(call)[0]! };
  if (name === "min" || name === "max") {
    checkStoredFormUse(context, operand!);
    return { ...subject!, nullability, nullFrom: [], constant: undefined };
  }
  const result = computed(classesOfCall(type, values), type.strictIn === 0 ? NEVER : nullability);
  if (makesJson(name)) return withMadeJson(call, values, result, context);
  if (!operand || !/^(sum|total|avg)$/.test(name)) return result;
  checkNumeric(context, operand);
  const { untypedNumber, integerDivision } = subject;
  const meaning = computedAs(name === "avg" ? "fraction" : isWhole(subject) ? "integer" : "number");
  const sum = { ...result, meaning, untypedNumber, integerDivision };
  return name === "avg" ? keepingUnit(subject, sum, context) : sum;
}

/** Whether a condition such as `count(x) > 0` has shown that the aggregate has a value to work on. */
function isCounted(call: Call, scope: Scope, input: Scope): boolean {
  const [subject] = argumentsOf(call);
  const key = subject && keyOf(subject, input);
  if (!subject || key === undefined) return false;
  const hasSome = (counted: string): boolean => scope.facts.has(nonZeroFact(countKey(scope, counted)));
  const field = fieldOf(subject, input);
  const implies = (other: Field): boolean =>
    hasSome(other.id) && fieldValue(field!, withFacts(input.facts, [other])).nullability.kind === "never";
  return hasSome(key) || (!!field && field.source.fields.some(implies));
}

/** SQLite gives an aggregate to the innermost query whose columns it names. */
function belongsToOuterQuery(call: Call, scope: Scope): boolean {
  if (!scope.parent?.parent) return false;
  const filter = call.filterOver?.filterClause;
  const pending = [...argumentsOf(call), ...(filter ? [filter] : [])];
  let namesOuter = false;
  for (let expr = pending.pop(); expr; expr = pending.pop()) {
    const field = isReference(expr) ? fieldOf(expr, scope) : undefined;
    if (field && scope.sources.includes(field.source)) return false;
    namesOuter ||= !!field;
    for (const operand of operandsOf(expr)) pending.push(operand);
  }
  return namesOuter;
}

export function inferWindowCall(call: Call, type: FunctionType, outer: Scope): Value {
  const { context } = outer;
  const name = functionName(call);
  const { filterClause: filter, overClause: over } = call.filterOver!;
  context.uses(features.window, call.name);
  // It reads other rows, of which a CASE around it tells nothing.
  const scope = { ...outer, facts: outer.result?.outputFacts ?? outer.facts };
  if (over!.type === "WindowOver") inferWindow(over!.window, scope);
  const frame = (over!.type === "WindowOver" ? over!.window : findWindow(over!.name, scope))?.frameClause;
  const whenEmpty = filter
    ? possible(nullReasons.filtered(name))
    : holdsOwnRow(frame)
      ? NEVER
      : possible(nullReasons.emptyFrame(name));
  if (type.classes !== undefined || name === "min" || name === "max") {
    const value = summarize(call, type, inferInputs(call, type, filtered(filter, scope)), whenEmpty, context);
    return /^(row_number|rank|dense_rank|ntile)$/.test(name) ? { ...value, nonZero: true } : value;
  }

  const [subject, position, fallback] = argumentsOf(call).map((arg, index) =>
    (index === 1 ? inferOperand : infer)(arg, scope),
  );
  if (position) expectArgument(context, position, `${name}()`, NUMBER);
  if (fallback) return choose(oneOf([subject!, fallback]), call, scope);
  const findsRow =
    name === "first_value" || name === "last_value" || (name === "nth_value" && position?.constant === 1);
  const nullability = findsRow ? anyNull([whenEmpty, subject!.nullability]) : possible(nullReasons.noSuchRow(name));
  return { ...subject!, nullability, nullFrom: [], constant: undefined };
}

function findWindow(name: Name, { context, windows = [] }: Scope): Window | undefined {
  const found = windows.findLast((definition) => sameName(definition.name.text, name.text));
  const names = windows.map((definition) => definition.name.text);
  if (!found) context.suspect(nameMessages.unknownWindow(name.text, names, spell), name);
  return found?.window;
}

export function inferWindow(window: Window, scope: Scope): void {
  if (window.base) findWindow(window.base, scope);
  for (const expr of window.partitionBy ?? []) {
    inferOperand(expr, scope);
    checkConstantTerm(expr, "PARTITION BY", scope);
  }
  for (const term of window.orderBy ?? []) inferInnerSortTerm(term, scope);
  for (const bound of [window.frameClause?.start, window.frameClause?.end]) {
    if (!bound || !("expr" in bound)) continue;
    const [value, target] = [inferOperand(bound.expr, scope), "a window frame"];
    expectArgument(scope.context, value, target, window.frameClause?.mode === "Range" ? NUMBER : INTEGER);
    rejectNull(scope.context, value, target);
  }
}

function holdsOwnRow(frame: FrameClause | undefined): boolean {
  if (!frame) return true;
  const excludesIt = frame.exclude === "CurrentRow" || frame.exclude === "Group";
  return !excludesIt && frame.start.type !== "FollowingFrameBound" && frame.end?.type !== "PrecedingFrameBound";
}
