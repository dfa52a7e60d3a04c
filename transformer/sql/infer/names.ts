// Finds what a name in an expression means, in the order in which SQLite looks.

import type { Expr, Id, Name, NameExpr, QualifiedExpr } from "sqlite3-parser";
import { foldCase, sameName } from "../../../runtime/sql-text/identifier.js";
import { nameMessages } from "../../diagnostics/sql-messages.js";
import { unwrap } from "../syntax/nodes.js";
import { spell } from "../syntax/tokens.js";
import { isRowidName } from "./relation.js";
import { describeSource, type Alias, type Field, type Scope, type Source } from "./scope.js";

export type Reference = Id | NameExpr | QualifiedExpr;

export type Resolution =
  | { readonly kind: "field"; readonly field: Field }
  | { readonly kind: "alias"; readonly alias: Alias; readonly owner: Scope }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "ambiguous"; readonly fields: readonly Field[] }
  /** `excused`: it may be a column of a table that is itself unknown. */
  | { readonly kind: "missing"; readonly excused: boolean };

export const isReference = (expr: Expr): expr is Reference =>
  expr.type === "Id" || expr.type === "QualifiedExpr" || expr.type === "NameExpr";

export function nameOf(reference: Reference): string {
  return reference.type === "Id"
    ? reference.name
    : (reference.type === "NameExpr" ? reference.name : reference.column).text;
}

/** A name is asked about several times: for its value, for what a condition tells of it, and as a filter. */
export function resolve(reference: Reference, scope: Scope): Resolution {
  const { resolutions } = scope.context;
  const known = resolutions.get(reference);
  if (known?.scopeId === scope.id) return known.resolution;
  const resolution = lookUp(reference, scope);
  // An alias is in scope in only some clauses of its SELECT; a column of the SELECT's own is in all of them.
  const isOwn = resolution.kind === "field" && scope.sources.includes(resolution.field.source);
  if (isOwn) resolutions.set(reference, { scopeId: scope.id, resolution });
  return resolution;
}

function lookUp(reference: Reference, scope: Scope): Resolution {
  const key = foldCase(nameOf(reference));
  const qualifier = reference.type === "QualifiedExpr" ? foldCase(reference.table.text) : undefined;
  let excused = false;
  for (let level: Scope | undefined = scope; level; level = level.parent) {
    const sources =
      qualifier === undefined ? level.sources : level.sources.filter(({ keys }) => keys.includes(qualifier));
    const offered = qualifier === undefined ? level.fields : sources.flatMap((source) => source.fields);
    let fields = offered.filter((field) => field.column.key === key);
    if (fields.length === 0 && isRowidName(key)) {
      fields = sources.flatMap((source) => source.fields[source.relation.rowid ?? -1] ?? []);
    }
    if (fields.length > 1 && qualifier !== undefined) fields = withoutJoinedTwins(fields, level);
    if (fields.length > 1) return { kind: "ambiguous", fields };
    if (fields[0]) return { kind: "field", field: fields[0] };
    const alias = qualifier === undefined && level.aliases?.find((candidate) => candidate.key === key);
    if (alias) return { kind: "alias", alias, owner: level };
    excused ||= sources.some((source) => source.relation.faulty);
  }
  const isBare = reference.span.length === key.length;
  if (isBare && (key === "true" || key === "false")) return { kind: "boolean", value: key === "true" };
  return { kind: "missing", excused };
}

/** Tables that share a name still have one column between them, where USING joins them on it. */
function withoutJoinedTwins(fields: readonly Field[], scope: Scope): Field[] {
  return scope.fields.filter((field) => (field.merges ?? [field]).some((member) => fields.includes(member)));
}

/** The field that an expression simply is. */
export function fieldOf(expr: Expr, scope: Scope): Field | undefined {
  const inner = unwrap(expr);
  const resolution = isReference(inner) ? resolve(inner, scope) : undefined;
  return resolution?.kind === "field" ? resolution.field : undefined;
}

/** The scope in which an alias's expression is read, with what is known where the alias is used. */
export const scopeOfAlias = (owner: Scope, user: Scope): Scope => ({ ...owner, aliases: undefined, facts: user.facts });

function levelsOf(scope: Scope): Scope[] {
  return scope.parent ? [scope, ...levelsOf(scope.parent)] : [scope];
}

export function reportAmbiguous(reference: Reference, fields: readonly Field[], { context }: Scope): void {
  const name = nameOf(reference);
  const choices = fields.map(({ source }) => `${spell(source.alias || "subquery")}.${spell(name)}`);
  context.suspect(nameMessages.ambiguousColumn(name, choices), reference);
}

export function reportMissing(reference: Reference, scope: Scope): void {
  const { context } = scope;
  const name = nameOf(reference);
  const levels = levelsOf(scope);
  const inScope = levels.flatMap((level) => level.sources);
  if (reference.type === "QualifiedExpr") {
    const named = inScope.filter(({ keys }) => keys.includes(foldCase(reference.table.text)));
    if (named.length === 0) reportUnknownQualifier(reference.table, inScope, scope);
    else reportUnknownColumn(reference.column, named, scope);
    return;
  }
  const aliases = levels.flatMap((level) => level.aliases ?? []).map((alias) => alias.key);
  const tables = [...new Set(inScope.map(describeSource))];
  const problem = nameMessages.unknownColumn(name, tables, [...columnNames(inScope), ...aliases], spell);
  context.suspect(
    context.textOf(reference)[0] === '"' ? nameMessages.doubleQuotedText(problem, name) : problem,
    reference,
  );
}

const columnNames = (sources: readonly Source[]): string[] =>
  sources.flatMap((source) =>
    source.relation.columns.filter((column) => column.name !== "rowid" || !column.hidden).map((column) => column.name),
  );

export function reportUnknownColumn(name: Name, sources: readonly Source[], { context }: Scope): void {
  if (sources.some((source) => source.relation.faulty)) return;
  const tables = [...new Set(sources.map(describeSource))];
  context.suspect(nameMessages.unknownColumn(name.text, tables, columnNames(sources), spell), name);
}

export function reportUnknownQualifier(name: Name, sources: readonly Source[], { context }: Scope): void {
  // A misspelt table in FROM is reported there; its right name, used as a qualifier, is no second fault.
  if (sources.some((source) => source.relation.faulty && source.alias === source.table)) return;
  const renamed = sources.find((source) => sameName(source.table, name.text) && source.alias !== source.table);
  const aliases = sources.map((source) => source.alias).filter(Boolean);
  context.suspect(
    renamed
      ? nameMessages.hiddenByAlias(name.text, renamed.alias, spell)
      : nameMessages.unknownQualifier(name.text, aliases, spell),
    name,
  );
}
