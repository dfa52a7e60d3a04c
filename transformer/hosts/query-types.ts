// What the SQL stage inferred, spelt as TypeScript.

import { key } from "../emit/syntax.js";
import { spellJsonType } from "../plan/json-outline.js";
import type { Scope } from "../plan/scope.js";
import { typeFor } from "../plan/stored-form.js";
import type { ParameterUse, ResultColumn, StatementAnalysis } from "../sql/analysis.js";

function columnType(scope: Scope, column: ResultColumn): string {
  const { classes, nullability } = column;
  if (classes?.length === 0) return "null";
  const type = spellJsonType(scope, column);
  return nullability.kind === "never" || type === "SqlValue" ? type : `${type} | null`;
}

/** A member to a line, each with the reason why it may be NULL. Nothing for a statement without rows. */
export function rowType(scope: Scope, { columns }: StatementAnalysis): string | undefined {
  const members = columns.map((column) => {
    const reason = column.nullability.kind === "possible" ? ` // ${column.nullability.reason}` : "";
    return `  ${key(column.name)}: ${columnType(scope, column)};${reason}\n`;
  });
  return members.length > 0 ? `{\n${members.join("")}}` : undefined;
}

function parameterType(scope: Scope, { position, expects, meets }: ParameterUse): string {
  if (position === "sort") return "a sort term";
  if (position === "direction") return '"ASC" | "DESC"';
  const type = typeFor({ classes: expects?.classes, meaning: meets }, scope.column(expects?.column));
  if (position !== "list") return type;
  return type.includes(" ") ? `(${type})[]` : `${type}[]`;
}

/** What the SQL expects of each parameter, such as `:ids number[]`. */
export function parameterTypes(scope: Scope, { parameters }: StatementAnalysis): string[] {
  const types = new Map<string, string>();
  for (const use of parameters) {
    const name = `:${use.path.join(".")}`;
    if (!types.has(name) || types.get(name) === "SqlValue") types.set(name, parameterType(scope, use));
  }
  return [...types].map(([name, type]) => `${name} ${type}`);
}
