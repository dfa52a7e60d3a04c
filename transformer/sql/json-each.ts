// What the items of `json_each(:list)` meet. The statement is analysed once more with a parameter in place of each
// `value`, so that an item is treated exactly as a single value would be there.

import { sameName } from "../../runtime/schema/identifier.js";
import type { Catalog, ParameterUse, Span } from "./analysis.js";
import { canBeName, endOf, kindOf, readTokens, tokenIndexAt, type Token } from "./syntax/tokens.js";

const ITEM = "ts_room_item";
const BOUNDARY = /^(SELECT|UPDATE|UNION|EXCEPT|INTERSECT)$/;

const nameOf = (token: Token | undefined): string => token?.text.replace(/^["`[](.*).$/s, "$1") ?? "";
const nesting = (token: Token | undefined): number => Number(kindOf(token) === "LP") - Number(kindOf(token) === "RP");

/** Whether the parameter at `span` is the document of `json_each` or `json_tree`. */
export function isJsonEachArgument(sql: string, span: Span): boolean {
  const tokens = readTokens(sql);
  const index = tokenIndexAt(tokens, span.start);
  return (
    /^jsonb?_(each|tree)$/i.test(nameOf(tokens[index - 2])) &&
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

/** The SQL with a parameter for each reference to the `value` of the function whose name is at `call`. */
function withItemParameters(sql: string, tokens: readonly Token[], call: number): string {
  const alias = aliasOf(tokens, call);
  const last = edgeOfSelect(tokens, call, 1);
  /** For each open parenthesis, whether it holds a subquery. */
  const open: boolean[] = [];
  let text = "";
  let copied = 0;
  for (let index = edgeOfSelect(tokens, call, -1); index <= last; index++) {
    const token = tokens[index]!;
    if (kindOf(token) === "LP") open.push(/^(SELECT|WITH)$/.test(kindOf(tokens[index + 1])));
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
export function itemUses(catalog: Catalog, sql: string, span: Span): ParameterUse[] {
  const tokens = readTokens(sql);
  const analysis = catalog.analyze(withItemParameters(sql, tokens, tokenIndexAt(tokens, span.start) - 2));
  return analysis.ok ? analysis.parameters.filter(({ path }) => path[0] === ITEM) : [];
}
