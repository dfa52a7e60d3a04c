// The columns by which a statement picks rows, so that a full scan can be told from one that no index would avoid.

import type { Expr } from "sqlite3-parser";
import type { ColumnFilter } from "../analysis.js";
import { membersOf, operandsOf, unwrap } from "../syntax/nodes.js";
import type { Context } from "./context.js";
import { fieldOf } from "./names.js";
import type { RelationColumn } from "./relation.js";
import type { Field, Scope, Source } from "./scope.js";

/** The table column that a field simply shows. */
export function shownColumn({ source, column, merges }: Field): RelationColumn["shows"] {
  const { table } = source.relation;
  if (merges) return undefined;
  return table && column.schema ? { table: table.name, column: column.name, alias: source.alias } : column.shows;
}

export function noteFilter(field: Field, kind: ColumnFilter["kind"], context: Context): void {
  const shown = shownColumn(field);
  if (shown) context.filters.push({ table: shown.table, column: shown.column, alias: shown.alias, kind });
}

export function noteFilters(condition: Expr | undefined, scope: Scope): void {
  const expr = condition && unwrap(condition);
  const note = (subject: Expr, kind: ColumnFilter["kind"], others: readonly Expr[]): void => {
    for (const member of membersOf(subject)) {
      const field = fieldOf(member, scope);
      if (!field || !scope.sources.includes(field.source)) continue;
      if (!others.some((other) => mentions(other, field.source, scope))) noteFilter(field, kind, scope.context);
    }
  };
  switch (expr?.type) {
    case "BinaryExpr": {
      if (expr.op === "And") for (const side of [expr.left, expr.right]) noteFilters(side, scope);
      const kind = /^(Equals|Is)$/.test(expr.op) ? "equality" : /^(Less|Greater)/.test(expr.op) ? "range" : undefined;
      if (kind) note(expr.left, kind, [expr.right]);
      if (kind) note(expr.right, kind, [expr.left]);
      return;
    }
    case "BetweenExpr":
    case "InListExpr":
    case "InSelectExpr":
    case "InTableExpr":
      if (!expr.not) note(expr.lhs, expr.type === "BetweenExpr" ? "range" : "equality", operandsOf(expr).slice(1));
      return;
    case "IsNullExpr":
      return note(expr.expr, "equality", []);
  }
}

function mentions(expr: Expr, source: Source, scope: Scope): boolean {
  return (
    fieldOf(expr, scope)?.source === source || operandsOf(expr).some((operand) => mentions(operand, source, scope))
  );
}
