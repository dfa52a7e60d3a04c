// SQLite's pragmas leave out checks, collations and more, so a table that must survive a rebuild is taken apart as text.

import { doubleQuote, sameName, unquote } from "../sql-text/identifier.js";
import { closingOf, tokenize, type Token } from "../sql-text/tokens.js";
import { tableSql } from "./ddl.js";
import type { ForeignKeyAction, ForeignKeySchema } from "./schema.js";

export type ClauseKind =
  "primary" | "notNull" | "null" | "unique" | "check" | "default" | "collate" | "foreign" | "generated";

/** A constraint or attribute, as it was written. */
export interface Clause {
  readonly kind: ClauseKind;
  readonly sql: string;
  /** The column in whose definition it stands. Absent for a table constraint. */
  readonly owner?: string;
  /** Of a key or a unique constraint. */
  readonly columns?: readonly string[];
  /** The expression of a check, default or generated column, or the name of a collation. */
  readonly value?: string;
  /** Its `parentColumns` are empty where the parent's key is implied. */
  readonly foreignKey?: ForeignKeySchema;
}

export interface TableDefinition {
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly clauses: readonly Clause[];
  readonly withoutRowId: boolean;
  readonly strict: boolean;
}

const KINDS = new Map<string, ClauseKind>([
  ["PRIMARY", "primary"],
  ["NOT", "notNull"],
  ["NULL", "null"],
  ["UNIQUE", "unique"],
  ["CHECK", "check"],
  ["DEFAULT", "default"],
  ["COLLATE", "collate"],
  ["FOREIGN", "foreign"],
  ["REFERENCES", "foreign"],
  ["GENERATED", "generated"],
  ["AS", "generated"],
]);

export const wordAt = (tokens: readonly Token[], at: number): string => tokens[at]?.raw.toUpperCase() ?? "";

export const textOf = (sql: string, tokens: readonly Token[]): string =>
  tokens.length > 0 ? sql.slice(tokens[0]!.start, tokens.at(-1)!.end) : "";

/** The comma-separated items in the first pair of parentheses, and the tokens on either side. */
export function splitList(tokens: readonly Token[]): { head: Token[]; items: Token[][]; tail: Token[] } {
  const open = tokens.findIndex(({ text }) => text === "(");
  if (open < 0) return { head: [...tokens], items: [], tail: [] };
  const close = closingOf(tokens, open);
  const items: Token[][] = [];
  for (let at = open + 1, start = at; at <= close; at++) {
    if (tokens[at]?.text === "(") at = Math.min(closingOf(tokens, at), close - 1);
    else if (at === close || tokens[at]!.text === ",") {
      if (at > start) items.push(tokens.slice(start, at));
      start = at + 1;
    }
  }
  return { head: tokens.slice(0, open), items, tail: tokens.slice(close + 1) };
}

const namesIn = (tokens: readonly Token[]): string[] => splitList(tokens).items.map((item) => unquote(item[0]!.raw));

export function parseTable(sql: string): TableDefinition {
  const { head, items, tail } = splitList(tokenize(sql));
  const columns: { name: string; type: string }[] = [];
  const clauses: Clause[] = [];
  for (const item of items) {
    const isColumn = !/^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/.test(wordAt(item, 0));
    const owner = isColumn ? unquote(item[0]!.raw) : undefined;
    const [type, ...pieces] = splitClauses(isColumn ? item.slice(1) : item, isColumn);
    if (owner !== undefined) columns.push({ name: owner, type: textOf(sql, type!) });
    clauses.push(...pieces.flatMap((piece) => parseClause(sql, piece, owner) ?? []));
  }
  const options = tail.map(({ text }) => text.toUpperCase());
  const name = unquote(head.at(-1)?.raw ?? "");
  return { name, columns, clauses, withoutRowId: options.includes("ROWID"), strict: options.includes("STRICT") };
}

/** The first piece is what stands before any clause: a column's type. */
function splitClauses(tokens: readonly Token[], inColumn: boolean): Token[][] {
  const starts = [0];
  for (let at = 0; at < tokens.length; at++) {
    const [previous, word, next] = [wordAt(tokens, at - 1), wordAt(tokens, at), wordAt(tokens, at + 1)];
    if (word === "(") at = closingOf(tokens, at);
    const continues =
      wordAt(tokens, at - 2) === "CONSTRAINT" ||
      /^(SET (NULL|DEFAULT)|(NOT|DEFAULT) NULL|ALWAYS AS)$/.test(`${previous} ${word}`) ||
      (word === "NOT" && next !== "NULL") ||
      (word === "GENERATED" && next !== "ALWAYS") ||
      (word === "REFERENCES" && !inColumn);
    if (word === "CONSTRAINT" || (KINDS.has(word) && !continues)) starts.push(at);
  }
  return starts.map((start, at) => tokens.slice(start, starts[at + 1]));
}

function parseClause(source: string, tokens: readonly Token[], owner: string | undefined): Clause | undefined {
  const body = wordAt(tokens, 0) === "CONSTRAINT" ? tokens.slice(2) : tokens;
  const kind = KINDS.get(wordAt(body, 0));
  if (!kind) return undefined;
  const clause = { kind, sql: textOf(source, tokens), owner };
  const columns = owner === undefined ? namesIn(body) : [owner];
  switch (kind) {
    case "primary":
    case "unique":
      return { ...clause, columns };
    case "foreign":
      return { ...clause, columns, foreignKey: parseReferences(body, columns) };
    case "check":
    case "generated":
      return { ...clause, value: textOf(source, splitList(body).items[0] ?? []) };
    case "default":
      return { ...clause, value: textOf(source, body.slice(1)) };
    case "collate":
      return { ...clause, value: unquote(wordAt(body, 1)) };
    default:
      return clause;
  }
}

function parseReferences(tokens: readonly Token[], columns: readonly string[]): ForeignKeySchema {
  const [parent, ...rest] = tokens.slice(tokens.findIndex((_, at) => wordAt(tokens, at) === "REFERENCES") + 1);
  const words = rest.map(({ text }) => text.toUpperCase()).join(" ");
  const action = (event: string) =>
    (new RegExp(`ON ${event} (SET \\w+|CASCADE|RESTRICT)`).exec(words)?.[1] ?? "NO ACTION") as ForeignKeyAction;
  return {
    columns,
    references: unquote(parent?.raw ?? ""),
    parentColumns: namesIn(rest),
    onDelete: action("DELETE"),
    onUpdate: action("UPDATE"),
    deferred: words.includes("DEFERRABLE INITIALLY DEFERRED") && !words.includes("NOT DEFERRABLE"),
  };
}

/** The clause of one kind in a column's definition. As in SQLite, the last one wins. */
export function clauseOf({ clauses }: Pick<TableDefinition, "clauses">, column: string, kind: ClauseKind) {
  return clauses.findLast((clause) => clause.owner === column && clause.kind === kind);
}

export function printColumn(table: TableDefinition, { name, type }: TableDefinition["columns"][number]): string {
  const clauses = table.clauses
    .filter(({ owner }) => owner !== undefined && sameName(owner, name))
    .map(({ sql }) => sql);
  return [doubleQuote(name), type, ...clauses].filter(Boolean).join(" ");
}

export function printTable(table: TableDefinition, name = table.name): string {
  const constraints = table.clauses.filter(({ owner }) => owner === undefined).map(({ sql }) => sql);
  return tableSql(name, [...table.columns.map((column) => printColumn(table, column)), ...constraints], table);
}
