// The names that fit at one place in SQL that need not parse. It goes by tokens, since there may be no tree.

import { foldCase, unquote } from "../../runtime/sql-text/identifier.js";
import type { CompletionScope } from "./analysis.js";
import { Context, type World } from "./infer/context.js";
import { inferStatement } from "./infer/statement.js";
import { LimitExceeded, MAX_LENGTH } from "./limits.js";
import { parseStatement } from "./syntax/parse.js";
import { canBeName, endOf, isWord, kindOf, readTokens, spanOf, type Token } from "./syntax/tokens.js";

/** A token, or a pair of parentheses with what is between them. */
interface Node {
  readonly token: Token;
  readonly children?: Node[];
  end: number;
}

/** A table in scope, and SQL that selects from it. */
interface Mention {
  readonly alias: string;
  readonly sql: string;
}

const TABLE_FOLLOWS = /^(FROM|JOIN|INTO|UPDATE)$/;
const ENDS_FROM = /^(WHERE|GROUP|HAVING|WINDOW|ORDER|LIMIT|RETURNING|SET|SELECT|VALUES)$/;
const kindAt = (nodes: readonly Node[], index: number): string => kindOf(nodes[index]?.token);

export function completionScope(sql: string, offset: number, world: World): CompletionScope {
  const tokens = sql.length > MAX_LENGTH ? [] : readTokens(sql);
  const touched = tokens.find((token) => token.span.offset < offset && offset <= endOf(token));
  const typed = touched && (isWord(touched) || /^["`[]/.test(touched.text)) ? touched : undefined;
  const span = typed ? spanOf(typed) : { start: offset, end: offset };
  const isInText = touched && /^[':]/.test(touched.text) && (offset < endOf(touched) || kindOf(touched) !== "STRING");
  if (isInText || isInComment(sql, tokens, offset)) return { span, tables: [], columns: [] };

  const levels = levelsAround(nest(tokens, sql.length), span.start);
  const commonTables = levels.flatMap((nodes) => commonTablesOf(nodes, sql));
  const before = levels.at(-1)!.filter((node) => node.end <= span.start);
  if (startsTable(before, before.length)) {
    return { span, tables: [...commonTables.map(({ alias }) => alias), ...world.names], columns: [] };
  }

  const qualifier = kindAt(before, before.length - 1) === "DOT" ? before.at(-2)?.token.text : undefined;
  const mentions = levels
    .toReversed()
    .flatMap((nodes) => mentionsOf(armAround(nodes, span.start), sql))
    .filter(({ alias }) => qualifier === undefined || foldCase(alias) === foldCase(unquote(qualifier)));
  const prefix = commonTables.length > 0 ? `WITH ${commonTables.map((cte) => cte.sql).join(", ")} ` : "";
  const columns = mentions.flatMap(({ alias, sql: item }) =>
    (columnsOf(`${prefix}SELECT * FROM ${item}`, world) ?? columnsOf(`SELECT * FROM ${item}`, world) ?? []).map(
      (name) => ({ name, table: alias }),
    ),
  );
  const tables = qualifier === undefined ? [...new Set(mentions.map(({ alias }) => alias).filter(Boolean))] : [];
  return { span, tables, columns };
}

function isInComment(sql: string, tokens: readonly Token[], offset: number): boolean {
  const previous = tokens.findLast((token) => token.span.offset < offset);
  const gap = sql.slice(previous ? endOf(previous) : 0, offset);
  return /--|\/\*/.test(gap.replace(/--.*\r?\n|\/\*[^]*?\*\//g, ""));
}

function nest(tokens: readonly Token[], length: number): Node[] {
  const root: Node[] = [];
  const open: Node[] = [];
  for (const token of tokens) {
    if (kindOf(token) === "RP") {
      const closed = open.pop();
      if (closed) closed.end = endOf(token);
      continue;
    }
    const node: Node = kindOf(token) === "LP" ? { token, children: [], end: length + 1 } : { token, end: endOf(token) };
    (open.at(-1)?.children ?? root).push(node);
    if (node.children) open.push(node);
  }
  return root;
}

/** The lists of nodes that hold an offset, the outermost first. */
function levelsAround(root: Node[], offset: number): Node[][] {
  const levels: Node[][] = [];
  for (let nodes: Node[] | undefined = root; nodes;) {
    levels.push(nodes);
    nodes = nodes.find(
      (node): boolean => !!node.children && node.token.span.offset < offset && offset < node.end,
    )?.children;
  }
  return levels;
}

function armAround(nodes: readonly Node[], offset: number): readonly Node[] {
  const divides = (node: Node): boolean => /^(UNION|EXCEPT|INTERSECT|SEMI)$/.test(kindOf(node.token));
  const start = nodes.findLastIndex((node) => divides(node) && node.end <= offset) + 1;
  const end = nodes.findIndex((node, index) => index >= start && divides(node));
  return nodes.slice(start, end < 0 ? undefined : end);
}

/** Whether a table belongs at a position. */
function startsTable(nodes: readonly Node[], index: number): boolean {
  const previous = kindAt(nodes, index - 1);
  if (previous === "FROM" && kindAt(nodes, index - 2) === "DISTINCT") return false;
  if (previous === "UPDATE" && kindAt(nodes, index - 2) === "DO") return false;
  if (TABLE_FOLLOWS.test(previous) || (kindAt(nodes, index - 2) === "OR" && kindAt(nodes, index - 3) === "UPDATE"))
    return true;
  if (previous !== "COMMA") return false;
  for (let at = index - 2; at >= 0 && !ENDS_FROM.test(kindAt(nodes, at)); at--)
    if (kindAt(nodes, at) === "FROM") return true;
  return false;
}

function mentionsOf(nodes: readonly Node[], sql: string): Mention[] {
  return nodes.flatMap((node, index): Mention[] => {
    if (!(node.children || canBeName(node.token)) || !startsTable(nodes, index)) return [];
    const hasArguments = !node.children && !!nodes[index + 1]?.children;
    let next = index + (hasArguments ? 2 : 1);
    if (kindAt(nodes, next) === "AS") next++;
    const named = canBeName(nodes[next]?.token) && kindAt(nodes, next) !== "JOIN_KW" ? nodes[next]!.token : undefined;
    const alias = unquote(named?.text ?? (node.children ? "" : node.token.text));
    const mention = { alias, sql: sql.slice(node.token.span.offset, node.end) };
    const isUpsert = kindAt(nodes, index - 1) === "INTO" && nodes.some(({ token }) => kindOf(token) === "DO");
    return isUpsert ? [mention, { ...mention, alias: "excluded" }] : [mention];
  });
}

function commonTablesOf(nodes: readonly Node[], sql: string): Mention[] {
  if (kindAt(nodes, 0) !== "WITH") return [];
  const found: Mention[] = [];
  let start = kindAt(nodes, 1) === "RECURSIVE" ? 2 : 1;
  for (let index = start; index < nodes.length; index++) {
    if (!nodes[index]!.children || !/^(AS|MATERIALIZED)$/.test(kindAt(nodes, index - 1))) continue;
    const { token } = nodes[start]!;
    found.push({ alias: unquote(token.text), sql: sql.slice(token.span.offset, nodes[index]!.end) });
    if (kindAt(nodes, index + 1) !== "COMMA") break;
    start = index + 2;
  }
  return found;
}

function columnsOf(select: string, world: World): string[] | undefined {
  const parsed = parseStatement(select);
  if (!parsed.statement) return undefined;
  try {
    const { sources } = inferStatement(new Context(world, parsed, false));
    return sources.flatMap(({ relation }) =>
      relation.columns.filter((column) => !column.hidden || column.key === "rank").map(({ name }) => name),
    );
  } catch (error) {
    if (error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
