import type { Expr } from "sqlite3-parser";
import { argumentsOf, functionName, isCall, operandsOf, unwrap } from "../syntax/nodes.js";
import { isAggregateFunction } from "./functions.js";
import { isReference, resolve, scopeOfAlias } from "./names.js";
import type { Scope } from "./scope.js";

const keys = new WeakMap<Expr, { readonly sources: Scope["sources"]; readonly key: string | undefined }>();

/** A text that two expressions share only if they have the same value in a row. Not every expression has one. */
export function keyOf(wrapped: Expr, scope: Scope): string | undefined {
  const expr = unwrap(wrapped);
  const known = keys.get(expr);
  if (known?.sources === scope.sources) return known.key;
  const key = computeKey(expr, scope);
  keys.set(expr, { sources: scope.sources, key });
  return key;
}

const callKey = (name: string, argumentKeys: readonly string[]): string => `${name}(${argumentKeys.join()})`;

function computeKey(expr: Expr, scope: Scope): string | undefined {
  const combine = (head: string): string | undefined => {
    const operands = operandsOf(expr).map((operand) => keyOf(operand, scope));
    return operands.every((key) => key !== undefined) ? callKey(head, operands) : undefined;
  };
  if (isReference(expr)) {
    const resolution = resolve(expr, scope);
    if (resolution.kind === "alias") return keyOf(resolution.alias.expr, scopeOfAlias(resolution.owner, scope));
    return resolution.kind === "field" ? resolution.field.id : undefined;
  }
  if (isCall(expr)) {
    const name = functionName(expr);
    if (name.startsWith("random")) return undefined;
    if (expr.filterOver) return `@${expr.span.offset}`;
    const args = argumentsOf(expr);
    if (!isAggregateFunction(name, args.length)) return combine(name);
    if (name === "count" && args.every((arg) => arg.type === "NumericLiteral")) return countKey(scope);
    // How many distinct values there are, like how many in all, tells whether there is one.
    const isDistinct = name !== "count" && expr.type === "FunctionCallExpr" && expr.distinctness === "Distinct";
    return combine(aggregateHead(isDistinct ? `${name} distinct` : name, scope));
  }
  switch (expr.type) {
    case "NumericLiteral":
      return `=${expr.value}`;
    case "StringLiteral":
      return JSON.stringify(expr.value);
    case "VariableExpr":
      return expr.name;
    case "BinaryExpr":
    case "UnaryExpr":
      return combine(expr.op);
    case "CastExpr":
      return combine(`cast ${expr.typeName?.name}`);
    case "SubqueryExpr":
    case "CaseExpr":
      // Only an alias can name it again.
      return /random/i.test(scope.context.textOf(expr)) ? undefined : `@${expr.span.offset}`;
    default:
      return undefined;
  }
}

/** Nothing in `max(1)` or `count(*)` tells which query's rows it sums up, so the key says that. */
const aggregateHead = (name: string, scope: Scope): string => `${name}@${scope.id}`;

/** The key of `count(x)`, by the key of `x`; or of `count(*)`. */
export const countKey = (scope: Scope, counted = ""): string => callKey(aggregateHead("count", scope), [counted]);
