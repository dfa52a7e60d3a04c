import type { InsertStmt, Select, Upsert } from "sqlite3-parser";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { Span } from "../analysis.js";
import { endOf, spanOf, spell } from "../syntax/tokens.js";
import { features } from "../versions.js";
import {
  assign,
  findTargetField,
  hasDefault,
  inferSets,
  isRequired,
  type Assigned,
  type Write,
} from "./assignments.js";
import { whenTrue } from "./conditions.js";
import { infer, inferOperand } from "./expression.js";
import { withFacts } from "./facts.js";
import type { Output } from "./outputs.js";
import { createSource, innerScope, type Field, type Scope, type Source } from "./scope.js";
import { inferSelect } from "./select.js";
import { checkAlignment, nameOfParameter } from "./traps.js";
import { computed, NEVER, oneOf, UNKNOWN, type Value } from "./value.js";

/** Gives what the written rows are known to hold. */
export function inferInsert(statement: InsertStmt, target: Source, scope: Scope): Assigned {
  const { context } = scope;
  const { body, tblName } = statement;
  const write: Write = { target, isInsert: true, onConflict: statement.orConflict };
  const writable = target.fields.filter(({ column }) => !column.hidden && column.schema?.generated === undefined);
  const listed = statement.columns?.map((name) => findTargetField(name, target, scope));
  const fields = listed ?? (body.type === "SelectInsertBody" ? writable : []);
  if (!listed && fields.length > 0) {
    context.edits.clauses.set(endOf(tblName), `(${writable.map(({ column }) => spell(column.name)).join(", ")})`);
  }

  // A misspelt name may be the very column that is missing, and a full-text table takes commands as inserts.
  const isComplete = fields.every((field) => field && (!field.column.hidden || field.index === target.relation.rowid));
  const omitted = writable.filter((field) => !fields.includes(field));
  const missing = omitted.filter((field) => isRequired(field, write) && !hasDefault(field.column.schema));
  if (isComplete && missing.length > 0) {
    const names = missing.map(({ column }) => column.name);
    context.violation(statementMessages.missingInsertColumns(target.table, names), tblName.objName);
  }

  const assigned: Assigned = new Map();
  for (const field of omitted) {
    const text = field.column.schema?.defaultValue ?? "";
    const isPlain = /^([-+]?[\d.]+|'[^']*'|true|false|current_\w+)$/i.test(text.trim());
    if (hasDefault(field.column.schema)) assigned.set(field, computed(undefined, isPlain ? NEVER : UNKNOWN));
  }
  if (body.type === "DefaultValuesInsertBody") return assigned;
  inferRows(body.select, fields, write, scope, listed !== undefined).forEach(
    (value, index) => fields[index] && assigned.set(fields[index], value),
  );
  return body.upsert && inferUpsert(body.upsert, write, scope) ? new Map() : assigned;
}

function inferRows(
  select: Select,
  fields: readonly (Field | undefined)[],
  write: Write,
  scope: Scope,
  isListed: boolean,
): Value[] {
  const { context } = scope;
  const arm = select.select;
  const isPlain = arm.type === "SelectValues" && !select.with && !select.compounds && !select.orderBy && !select.limit;
  // Where both lists are written out, a value under another column's name is meant so.
  const given = (value: Value, span: Span, output?: Output) => {
    const name = output?.isNamed || output?.field ? output.name : nameOfParameter(value);
    return { value, span, name: isListed && (!output || output.written) ? undefined : name };
  };
  const rows = isPlain
    ? arm.values.map((row) => row.values.map((expr) => given(infer(expr, scope), spanOf(expr))))
    : [inferSelect(select, scope, "positions")].flatMap(({ first, columns, faulty }) =>
        faulty ? [] : [columns.map(({ value }, at) => given(value, first.outputs[at]!.span, first.outputs[at]))],
      );
  for (const row of rows) {
    if (row.length !== fields.length && !write.target.relation.faulty) {
      const problem = statementMessages.columnCount(
        "This row",
        row.length,
        `the INSERT into ${write.target.table} needs`,
        fields.length,
      );
      context.suspect(problem, { start: row[0]!.span.start, end: row.at(-1)!.span.end });
      return [];
    }
    if (fields.every((field) => field !== undefined)) checkAlignment(row, fields, context);
    row.forEach(({ value, span }, index) => fields[index] && assign(fields[index], value, span, write, scope));
  }
  return (rows[0] ?? []).map((_, index) => oneOf(rows.flatMap((row) => row[index]?.value ?? [])));
}

/** Whether it can update a row. */
function inferUpsert(first: Upsert, { target }: Write, outer: Scope): boolean {
  const { context } = outer;
  const excluded = createSource(context, target.relation, target.table, "excluded", target.end);
  const facts = withFacts(outer.facts, [target, excluded]);
  const scope: Scope = { ...innerScope(outer, [target, excluded], target.fields), facts };
  const keyword = { start: first.span.offset, end: first.span.offset + "ON".length };
  context.uses(features.upsert, keyword);
  let updates = false;
  for (let upsert: Upsert | undefined = first; upsert; upsert = upsert.next) {
    const { index, doClause } = upsert;
    if (upsert.next || (!index && doClause.type === "SetUpsertDo")) context.uses(features.generalUpsert, keyword);
    for (const { expr } of index?.targets ?? []) inferOperand(expr, scope);
    if (index?.whereClause) inferOperand(index.whereClause, scope);
    if (doClause.type !== "SetUpsertDo") continue;
    updates = true;
    if (doClause.whereClause) inferOperand(doClause.whereClause, scope);
    inferSets(doClause.sets, { target, isInsert: false, onConflict: undefined }, whenTrue(doClause.whereClause, scope));
  }
  return updates;
}
