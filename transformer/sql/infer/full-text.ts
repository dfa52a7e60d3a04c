import { statementMessages } from "../../diagnostics/sql-messages.js";
import { argumentsOf, functionName, type Call } from "../syntax/nodes.js";
import { inferArguments } from "./calls.js";
import { fieldValue } from "./facts.js";
import { classesOfCall, type FunctionType } from "./functions.js";
import { fieldOf } from "./names.js";
import type { Scope } from "./scope.js";
import { computed, NEVER, nullabilityOf, UNKNOWN, UNKNOWN_VALUE, type Value } from "./value.js";

export const isFullTextFunction = (name: string): boolean =>
  name === "bm25" || name === "highlight" || name === "snippet";

/** SQLite prepares a misuse of these functions, and fails on the first row. */
export function inferFullTextCall(call: Call, type: FunctionType, scope: Scope): Value {
  const { context, result } = scope;
  const name = functionName(call);
  const values = inferArguments(call, type, scope);
  const classes = classesOfCall(type, values);
  const subject = argumentsOf(call)[0]!;
  const table = fieldOf(subject, scope);
  const relation = table?.source.relation;
  if (!table || !relation?.fullText || table.index !== relation.fullText.columns.length) {
    // A name that is unknown has been reported as such, and a subquery may pass the table on.
    const isUnclear = values[0] === UNKNOWN_VALUE || (relation && !relation.table && !relation.fullText);
    if (!isUnclear) context.violation(statementMessages.needsFullTextTable(name), subject);
    return computed(classes, UNKNOWN);
  }
  if (result && (result.grouping !== "none" || result.hasWindow) && scope.sources.includes(table.source)) {
    context.violation(statementMessages.fullTextInGroup(name), call.name);
  }
  if (name === "bm25") return computed(classes, scope.facts.has(table.source) ? NEVER : UNKNOWN);

  const columns = table.source.fields.slice(0, table.index).map((field) => fieldValue(field, scope.facts));
  const chosen = columns[values[1]!.constant ?? -1];
  if (chosen) return computed(classes, chosen.nullability);
  return computed(classes, nullabilityOf(columns).kind === "never" ? NEVER : UNKNOWN);
}
