// One SELECT … FROM … WHERE … GROUP BY … HAVING, or one VALUES: an arm of a compound, or all there is.

import type { Expr, OneSelect, SelectFrom, SelectValues } from "sqlite3-parser";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import { levels, TERMS_PER_SELECT } from "../limits.js";
import { argumentsOf, callsIn, functionName, numberOf, windowTerms, withoutCollation } from "../syntax/nodes.js";
import { endOf, spanOf } from "../syntax/tokens.js";
import { features } from "../versions.js";
import { inferWindow } from "./aggregates.js";
import { whenTrue } from "./conditions.js";
import { refuseEncrypted } from "./encryption.js";
import { choose, infer, inferOperand } from "./expression.js";
import { noteFilters } from "./filters.js";
import { readFrom, type From } from "./from.js";
import { isAggregateFunction } from "./functions.js";
import { alwaysHasRow, joinFacts } from "./joins.js";
import { aliasesOf, inferOutput, listOutputs, type Output } from "./outputs.js";
import { innerScope, type ResultRows, type Scope } from "./scope.js";
import { checkConstantTerm, checkMissingCommas } from "./traps.js";
import { oneOf, UNKNOWN_VALUE, type Value } from "./value.js";

export interface Core {
  readonly node: OneSelect;
  readonly outputs: readonly Output[];
  readonly values: readonly Value[];
  /** The scope of its ORDER BY. */
  readonly scope: Scope;
  readonly hasRow: boolean;
  readonly faulty: boolean;
}

/** Leaves the context at the depth of the SELECT's expressions. */
export function inferCore(node: OneSelect, outer: Scope): Core {
  outer.context.descend(0, TERMS_PER_SELECT, node);
  return node.type === "SelectValues" ? inferValues(node, outer) : inferSelectFrom(node, outer);
}

function inferValues(node: SelectValues, outer: Scope): Core {
  const { context } = outer;
  const scope = innerScope(outer, [], []);
  const first = node.values[0]!.values;
  const rows = node.values.map((row) => {
    const { length } = row.values;
    if (length !== first.length) {
      const span = { start: row.values[0]!.span.offset, end: endOf(row.values.at(-1)!) };
      context.suspect(statementMessages.columnCount("This row", length, "the first has", first.length), span);
    }
    return row.values.map((expr) => infer(expr, scope));
  });
  const outputs = first.map((expr, index): Output => {
    const name = `column${index + 1}`;
    return { name, innerName: name, span: spanOf(expr), isNamed: false, references: [] };
  });
  const values = outputs.map(({ span }, index) =>
    choose(oneOf(rows.map((row) => row[index] ?? UNKNOWN_VALUE)), span, scope),
  );
  return { node, outputs, values, scope, hasRow: true, faulty: false };
}

/** The scope with a FROM clause's names. SQLite may merge a subquery into its reader, so their depths add up. */
export function scopeOfFrom(from: From | undefined, outer: Scope, node: Pick<Expr, "span">): Scope {
  const sources = from?.sources ?? [];
  outer.context.descend(Math.max(0, ...sources.map(({ relation }) => relation.cost?.depth ?? 0)), 0, node);
  return innerScope(outer, sources, from?.fields ?? []);
}

/** The scope of the rows that a WHERE lets through. */
export function applyWhere(condition: Expr | undefined, scope: Scope): Scope {
  if (condition) inferOperand(condition, scope);
  noteFilters(condition, scope);
  return whenTrue(condition, scope);
}

function inferSelectFrom(node: SelectFrom, outer: Scope): Core {
  const { context } = outer;
  const from = node.from?.select && readFrom(node.from, outer);
  const names = scopeOfFrom(from, outer, node);
  const { outputs, faulty } = listOutputs(node.columns, from, names);
  checkMissingCommas(outputs, names);
  const named: Scope = { ...names, aliases: aliasesOf(outputs), windows: node.windowClause };
  const rows = applyWhere(node.whereClause, from ? { ...named, facts: joinFacts(from, named) } : named);
  const scope = resultScope(node, rows, outer);

  const unnamed = { ...scope, aliases: undefined };
  const values = outputs.map((output) => inferOutput(output, unnamed));
  for (const { window } of node.windowClause ?? []) inferWindow(window, unnamed);
  for (const term of node.groupBy ?? []) {
    checkConstantTerm(term, "GROUP BY", rows);
    const position = positionOf(term);
    refuseEncrypted(context, (position !== undefined && values[position]) || infer(term, rows), term);
  }
  if (node.distinctness === "Distinct")
    values.forEach((value, index) => refuseEncrypted(context, value, outputs[index]!.span));

  const keepsRow = !node.whereClause && (!from || alwaysHasRow(from));
  const hasRow = !node.having && (scope.result!.grouping === "whole" || keepsRow);
  return { node, outputs, values, scope, hasRow, faulty };
}

/** The result column that a term of GROUP BY or ORDER BY names by its number. */
export function positionOf(term: Expr): number | undefined {
  const number = numberOf(withoutCollation(term));
  return number !== undefined && Number.isInteger(number) ? number - 1 : undefined;
}

function resultScope(node: SelectFrom, rows: Scope, outer: Scope): Scope {
  const { context } = rows;
  const calls = callsIn([
    ...node.columns.flatMap((column) => (column.type === "ExprResultColumn" ? column.expr : [])),
    ...(node.windowClause ?? []).flatMap(({ window }) => windowTerms(window)),
  ]);
  const windowCalls = calls.filter((call) => call.filterOver?.overClause);
  const hasAggregate = calls.some(
    (call) => !call.filterOver?.overClause && isAggregateFunction(functionName(call), argumentsOf(call).length),
  );
  const windows = new Set(windowCalls.map((call) => context.textOf(call.filterOver!.overClause!)));
  context.descend(windows.size * levels.window, 0, node);

  const grouping = node.groupBy ? "groups" : hasAggregate ? "whole" : "none";
  // Without GROUP BY there is a result even from no rows, so nothing that held in the rows need hold in it.
  const facts = grouping === "whole" ? outer.facts : rows.facts;
  const result: ResultRows = { grouping, hasWindow: windows.size > 0, inputFacts: rows.facts, outputFacts: facts };
  const grouped: Scope = { ...rows, facts, result };
  if (!node.having) return grouped;
  if (!node.groupBy) context.uses(features.havingAlone, node.having);
  inferOperand(node.having, grouped);
  const kept = whenTrue(node.having, grouped);
  return { ...kept, result: { ...result, outputFacts: kept.facts } };
}
