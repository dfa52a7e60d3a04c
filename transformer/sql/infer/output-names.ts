// Edits a list of result columns, so that each has a known position and a name that a driver can keep apart.

import { foldCase } from "../../../runtime/sql-text/identifier.js";
import { unwrap } from "../syntax/nodes.js";
import { kindOf, spanOf, spell, tokensIn } from "../syntax/tokens.js";
import type { Context } from "./context.js";
import { isReference } from "./names.js";
import type { Output } from "./outputs.js";
import type { Field, Scope } from "./scope.js";

/**
 * What reads the rows of a SELECT: the application, a view's reader, an outer query by the columns' names or by their
 * positions, an expression that it is a subquery of, or EXISTS.
 */
export type Reader = "application" | "view" | "names" | "positions" | "subquery" | "existence";

/** The names by which an outer query knows some columns. SQLite numbers those that repeat. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((written, index) => {
    let name = /^(true|false)$/i.test(written) ? `column${index + 1}` : written;
    for (let repeat = 1; taken.has(foldCase(name)); repeat++) name = `${name.replace(/:\d*$/, "")}:${repeat}`;
    taken.add(foldCase(name));
    return name;
  });
}

/** Writes out each `*`, and adds the aliases that the reader needs. */
export function editOutputs(outputs: readonly Output[], reader: Reader, scope: Scope): void {
  const { edits } = scope.context;
  const wanted =
    reader === "application" ? rowKeys(outputs, scope) : reader === "names" ? innerAliases(outputs, scope.context) : [];
  const stars = new Map<Output["span"], string[]>();
  outputs.forEach((output, index) => {
    const { written, field, name, span, references } = output;
    let alias = wanted[index];
    if (alias !== undefined && alias !== name)
      for (const reference of references) edits.replace(reference, spell(alias));
    if (written) {
      if (alias !== undefined && written.alias) edits.replace(spanOf(written.alias.name), spell(alias));
      else if (alias !== undefined) edits.aliases.set(span.end, spell(alias));
      return;
    }
    // Once written out, it is no longer a name that ORDER BY takes before the columns of other tables.
    if (field!.merges || (references.length > 0 && scope.sources.length > 1)) alias ??= name;
    if (!stars.has(span)) stars.set(span, []);
    stars.get(span)!.push(columnSql(field!, scope) + (alias === undefined ? "" : ` AS ${spell(alias)}`));
  });
  for (const [span, columns] of stars) edits.replace(span, columns.join(", "));
}

function columnSql(field: Field, scope: Scope): string {
  if (field.merges) return `coalesce(${field.merges.map((member) => columnSql(member, scope)).join(", ")})`;
  const { source, column } = field;
  if (scope.sources.length === 1) return spell(column.name);
  const qualifier = source.alias || `subquery_${source.end}`;
  if (!source.alias) scope.context.edits.aliases.set(source.end, qualifier);
  return `${spell(qualifier)}.${spell(column.name)}`;
}

/** An expression's name is its text, which the edits change; and which repeated name gets a number must not. */
function innerAliases(outputs: readonly Output[], context: Context): (string | undefined)[] {
  const names = distinctNames(outputs.map((output) => output.innerName));
  return outputs.map((output, index) => {
    const isText =
      output.written && !output.isNamed && output.innerName === context.textOf(output.span) && !output.field;
    return isText || names[index] !== output.innerName ? names[index] : undefined;
  });
}

/** Drivers give a row as an object, which merges equal keys, moves numeric ones and drops `__proto__`. */
function rowKeys(outputs: readonly Output[], { context, fields }: Scope): (string | undefined)[] {
  // Rendering changes the spaces and the quotes in an expression, and so in its name.
  const simplified = (name: string): string => foldCase(name).replace(/[\s"`]+/g, "");
  const isInUse = (key: string): boolean =>
    outputs.some(({ name }) => simplified(name) === key) || fields.some(({ column }) => column.key === key);
  const taken = new Set<string>();
  return outputs.map((output, index) => {
    const { name, written, field } = output;
    const isText = !!written && !output.isNamed && !(field && !field.merges && isReference(unwrap(written.expr)));
    const tokens = isText ? tokensIn(context.parsed.tokens, output.span) : [];
    const key = simplified(isText ? tokens.map(({ text }) => text).join("") : name);
    const isEdited = tokens.some((token) => /^(VARIABLE|SELECT)$/.test(kindOf(token)));
    if (!isEdited && !taken.has(key) && key !== "__proto__" && !/^\d+$/.test(key)) return void taken.add(key);
    let alias = `${/^[A-Za-z]\w*$/.test(name) ? name : "column"}#${index + 1}`;
    while (isInUse(foldCase(alias))) alias += "#";
    return alias;
  });
}
