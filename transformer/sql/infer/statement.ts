import type { DeleteStmt, InsertStmt, UpdateStmt } from "sqlite3-parser";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import { levels } from "../limits.js";
import { endOf, kindOf } from "../syntax/tokens.js";
import { features } from "../versions.js";
import { inferSets, type Assigned } from "./assignments.js";
import { withCommonTables } from "./common-tables.js";
import type { Context } from "./context.js";
import { withFacts } from "./facts.js";
import { readFrom } from "./from.js";
import { inferInsert } from "./insert.js";
import { joinFacts } from "./joins.js";
import { editOutputs } from "./output-names.js";
import { inferOutput, listOutputs, type Output } from "./outputs.js";
import { FAULTY } from "./relation.js";
import { createSource, innerScope, rootScope, type Field, type Scope, type Source } from "./scope.js";
import { applyWhere, scopeOfFrom } from "./select-core.js";
import { inferSelect } from "./select.js";
import { checkIndexedBy, findTable } from "./tables.js";
import { withNullability, type Value } from "./value.js";

export interface StatementRows {
  readonly outputs: readonly Output[];
  readonly values: readonly Value[];
  /** The items of the outermost FROM. */
  readonly sources: readonly Source[];
  readonly writes?: string;
}

type WriteStatement = InsertStmt | UpdateStmt | DeleteStmt;

export function inferStatement(context: Context): StatementRows {
  const { statement } = context.parsed;
  if (statement.type !== "SelectStmt") return inferWrite(statement, context);
  const { first, columns } = inferSelect(statement.body, rootScope(context), "application");
  return { outputs: first.outputs, values: columns.map(({ value }) => value), sources: first.scope.sources };
}

function inferWrite(statement: WriteStatement, context: Context): StatementRows {
  context.descend(levels.select, 0, statement);
  const { tblName } = statement;
  let relation = findTable(tblName, rootScope(context));
  if (relation.isView) {
    context.violation(statementMessages.writesView(relation.name!), tblName.objName);
    relation = FAULTY;
  }
  const table = relation.name ?? tblName.objName.text;
  const target = createSource(context, relation, table, (tblName.alias ?? tblName.objName).text, endOf(tblName));
  const { scope, finish } = withCommonTables(statement.with, rootScope(context));

  const after =
    statement.type === "InsertStmt" ? inferInsert(statement, target, scope) : inferChange(statement, target, scope);
  const rows = inferReturning(statement, target, after, scope);
  finish();
  return { ...rows, writes: table };
}

/** Gives what the changed rows are known to hold. */
function inferChange(statement: UpdateStmt | DeleteStmt, target: Source, outer: Scope): Assigned {
  const { context } = outer;
  checkIndexedBy(statement.indexed, target.relation, context);
  for (const table of target.relation.reads ?? []) context.reads.add(table);
  const clause = statement.type === "UpdateStmt" && statement.from?.select ? statement.from : undefined;
  if (clause) context.uses(features.updateFrom, clause);
  const from = clause && readFrom(clause, outer);
  const others = scopeOfFrom(from, outer, statement);
  const names = innerScope(outer, [target, ...others.sources], [...target.fields, ...others.fields]);
  const facts = withFacts(from ? joinFacts(from, names) : names.facts, [target]);
  const rows = applyWhere(statement.whereClause, { ...names, facts });

  const isUpdate = statement.type === "UpdateStmt";
  const isKept = (field: Field): boolean => rows.facts.has(field) && !(isUpdate && field.column.schema?.generated);
  const kept = target.fields
    .filter(isKept)
    .map((field) => [field, withNullability(field.column.value, { kind: "never" })] as const);
  const assigned = isUpdate
    ? inferSets(statement.sets, { target, isInsert: false, onConflict: statement.orConflict }, rows)
    : [];
  return new Map([...kept, ...assigned]);
}

function inferReturning({ returning }: WriteStatement, target: Source, after: Assigned, outer: Scope): StatementRows {
  const { context } = outer;
  if (!returning) return { outputs: [], values: [], sources: [] };
  context.uses(
    features.returning,
    context.parsed.tokens.findLast((token) => kindOf(token) === "RETURNING")!,
  );
  const columns = target.fields.map((field) => {
    const { value } = field.column;
    const written = after.get(field)?.nullability;
    const saysMore = written && value.nullability.kind !== "never" && written.kind !== "possible";
    return saysMore ? { ...field.column, value: withNullability(value, written) } : field.column;
  });
  // RETURNING knows the table by its name only, never by its alias.
  const source = createSource(context, { ...target.relation, columns }, target.table, target.table, target.end);
  const scope = { ...innerScope(outer, [source], source.fields), facts: withFacts(outer.facts, [source]) };
  const { outputs } = listOutputs(returning, undefined, scope);
  const values = outputs.map((output) => inferOutput(output, scope));
  editOutputs(outputs, "application", scope);
  return { outputs, values, sources: [source] };
}
