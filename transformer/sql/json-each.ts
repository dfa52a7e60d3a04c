// What the items of `json_each(:list)` meet. The statement is analysed once more with a parameter in place of each
// `value`, so that an item is treated exactly as a single value would be there.

import { sameName } from "../../runtime/sql-text/identifier.js";
import type { Catalog, ParameterUse, Span } from "./analysis.js";
import { canBeName, endOf, kindOf, readTokens, tokenIndexAt, type Token } from "./syntax/tokens.js";

const ITEM = "ts_room_item";
const JSON_TABLE = /^jsonb?_(each|tree)$/i;
const BOUNDARY = /^(SELECT|UPDATE|UNION|EXCEPT|INTERSECT)$/;

const nameOf = (token: Token | undefined): string => token?.text.replace(/^["`[](.*).$/s, "$1") ?? "";
const nesting = (token: Token | undefined): number => Number(kindOf(token) === "LP") - Number(kindOf(token) === "RP");

/** Whether the parameter at `span` is the document of `json_each` or `json_tree`. */
export function isJsonEachArgument(sql: string, span: Span): boolean {
  const tokens = readTokens(sql);
  const index = tokenIndexAt(tokens, span.start);
  return (
    JSON_TABLE.test(nameOf(tokens[index - 2])) &&
    kindOf(tokens[index - 1]) === "LP" &&
    /^(RP|COMMA)$/.test(kindOf(tokens[index + 1]))
  );
}

/** The position of the last token, going by `step`, that belongs to the same SELECT as the one at `from`. */
function edgeOfSelect(tokens: readonly Token[], from: number, step: 1 | -1): number {
  let index = from;
  for (let depth = 0; tokens[index + step]; index += step) {
    depth += step * nesting(tokens[index + step]);
    if (depth < 0 || (depth === 0 && BOUNDARY.test(kindOf(tokens[index + step])))) break;
  }
  return index;
}

function aliasOf(tokens: readonly Token[], call: number): string {
  let index = call + 1;
  for (let depth = 1; depth > 0;) depth += nesting(tokens[++index]);
  const next = tokens[index + 1];
  if (kindOf(next) === "AS") return nameOf(tokens[index + 2]);
  return nameOf(canBeName(next) && kindOf(next) !== "JOIN_KW" ? next : tokens[call]);
}

/** Whether a bare `value` in the subquery that opens at `start` could be a column of that subquery's own tables. */
function hidesValue(tokens: readonly Token[], start: number, tables: readonly string[]): boolean {
  if (!/^(SELECT|WITH)$/.test(kindOf(tokens[start + 1]))) return false;
  for (let index = start + 1, depth = 1; depth > 0; depth += nesting(tokens[index++])) {
    const name = nameOf(tokens[index]);
    if (JSON_TABLE.test(name) || tables.some((table) => sameName(table, name))) return true;
    if (sameName(name, "value") && kindOf(tokens[index - 1]) === "AS") return true;
  }
  return false;
}

/**
 * The SQL with a parameter for each reference to the `value` of the function whose name is at `call`. `tables` have
 * a column of that name too.
 */
function withItemParameters(sql: string, tokens: readonly Token[], call: number, tables: readonly string[]): string {
  const alias = aliasOf(tokens, call);
  const last = edgeOfSelect(tokens, call, 1);
  /** For each open parenthesis, whether `value` may mean something else in it. */
  const open: boolean[] = [];
  let text = "";
  let copied = 0;
  for (let index = edgeOfSelect(tokens, call, -1); index <= last; index++) {
    const token = tokens[index]!;
    if (kindOf(token) === "LP") open.push(hidesValue(tokens, index, tables));
    if (kindOf(token) === "RP") open.pop();
    if (!sameName(nameOf(token), "value")) continue;
    const first = kindOf(tokens[index - 1]) === "DOT" ? index - 2 : index;
    const before = kindOf(tokens[first - 1]);
    if (before === "AS" || (first < index ? !sameName(nameOf(tokens[first]), alias) : open.includes(true))) continue;
    const isResultColumn =
      open.length === 0 &&
      index < call &&
      /^(SELECT|DISTINCT|ALL|COMMA)$/.test(before) &&
      /^(FROM|COMMA)$/.test(kindOf(tokens[index + 1]));
    text += `${sql.slice(copied, tokens[first]!.span.offset)} :${ITEM} ${isResultColumn ? "AS value " : ""}`;
    copied = endOf(token);
  }
  return text + sql.slice(copied);
}

/** The uses of an item of the `json_each` argument at `span`. None, where that cannot be told. */
export function itemUses(
  catalog: Catalog,
  sql: string,
  span: Span,
  tablesWithValue: readonly string[],
): ParameterUse[] {
  const tokens = readTokens(sql);
  const analysis = catalog.analyze(
    withItemParameters(sql, tokens, tokenIndexAt(tokens, span.start) - 2, tablesWithValue),
  );
  return analysis.ok ? analysis.parameters.filter(({ path }) => path[0] === ITEM) : [];
}
