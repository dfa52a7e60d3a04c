import type { Expr, FunctionCallExpr, FunctionCallStarExpr, Window } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";

export type Call = FunctionCallExpr | FunctionCallStarExpr;

export const isCall = (expr: Expr): expr is Call =>
  expr.type === "FunctionCallExpr" || expr.type === "FunctionCallStarExpr";
export const functionName = (call: Call): string => foldCase(call.name.name);
export const argumentsOf = (call: Call): readonly Expr[] => (call.type === "FunctionCallExpr" && call.args) || [];

/** An expression without the parentheses around it. */
export function unwrap(expr: Expr): Expr {
  while (expr.type === "ParenthesizedExpr" && expr.exprs.length === 1) expr = expr.exprs[0]!;
  return expr;
}

/** The same, and without COLLATE. */
export function withoutCollation(expr: Expr): Expr {
  for (expr = unwrap(expr); expr.type === "CollateExpr";) expr = unwrap(expr.expr);
  return expr;
}

/** The members of a row value; any other expression alone. */
export function membersOf(expr: Expr): readonly Expr[] {
  const inner = unwrap(expr);
  return inner.type === "ParenthesizedExpr" ? inner.exprs : [inner];
}

export function windowTerms(window: Window): Expr[] {
  return [...(window.partitionBy ?? []), ...(window.orderBy ?? []).map((term) => term.expr)];
}

/** The expressions directly inside one, leaving out subqueries. */
export function operandsOf(expr: Expr): readonly Expr[] {
  switch (expr.type) {
    case "BinaryExpr":
      return [expr.left, expr.right];
    case "UnaryExpr":
    case "CastExpr":
    case "CollateExpr":
    case "IsNullExpr":
    case "NotNullExpr":
      return [expr.expr];
    case "BetweenExpr":
      return [expr.lhs, expr.start, expr.end];
    case "LikeExpr":
      return expr.escape ? [expr.lhs, expr.rhs, expr.escape] : [expr.lhs, expr.rhs];
    case "InListExpr":
      return [expr.lhs, ...(expr.rhs ?? [])];
    case "InSelectExpr":
    case "InTableExpr":
      return [expr.lhs];
    case "ParenthesizedExpr":
      return expr.exprs;
    case "CaseExpr":
      return [expr.base, ...expr.whenThenPairs.flatMap((pair) => [pair.when, pair.then]), expr.elseExpr].filter(
        (part) => part !== undefined,
      );
    case "FunctionCallExpr":
    case "FunctionCallStarExpr": {
      const over = expr.filterOver?.overClause;
      return over?.type === "WindowOver" ? [...argumentsOf(expr), ...windowTerms(over.window)] : argumentsOf(expr);
    }
    default:
      return [];
  }
}

/** The calls in some expressions, leaving out subqueries. It does not recurse, since depth is not yet checked. */
export function callsIn(exprs: readonly Expr[]): Call[] {
  const calls: Call[] = [];
  const pending = [...exprs];
  for (let expr = pending.pop(); expr; expr = pending.pop()) {
    if (isCall(expr)) calls.push(expr);
    for (const operand of operandsOf(expr)) pending.push(operand);
  }
  return calls;
}

/** The value of a number written in the SQL, with its sign. */
export function numberOf(expr: Expr): number | undefined {
  const inner = unwrap(expr);
  if (inner.type === "NumericLiteral") return Number(inner.value.replaceAll("_", ""));
  if (inner.type !== "UnaryExpr" || inner.op !== "Negative" || inner.expr.type !== "NumericLiteral") return undefined;
  return -numberOf(inner.expr)!;
}
