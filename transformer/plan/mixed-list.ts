// `IN (:ids, :x, 0)`. A list may be empty, or so long that it becomes a subquery, so all of the parentheses' content
// is written at run time.

import type { StatementAnalysis } from "../sql/analysis.js";
import { endOf, kindOf, readTokens, type Token } from "../sql/syntax/tokens.js";

/** The content of an `IN (…)` that holds nothing but parameters and literals. */
export interface MixedList {
  /** Positions among the statement's parameters. */
  readonly parameters: readonly number[];
  readonly literals: readonly string[];
}

const LITERAL = /^(STRING|INTEGER|FLOAT|QNUMBER|BLOB|NULL)$/;

const isLiteral = (token: Token): boolean => LITERAL.test(kindOf(token)) || /^(true|false)$/i.test(token.text);
const positionOf = (parameter: Token): number => Number(parameter.text.slice(":p".length));

/** Reads from the token after `IN (`. `end` is the position of the closing parenthesis. */
function readList(tokens: readonly Token[], start: number): (MixedList & { end: number }) | undefined {
  const parameters: number[] = [];
  const literals: string[] = [];
  for (let index = start; ; index++) {
    const sign = /^(PLUS|MINUS)$/.test(kindOf(tokens[index])) ? tokens[index++]!.text : "";
    const token = tokens[index++]!;
    if (isLiteral(token)) literals.push(sign + token.text);
    else if (kindOf(token) === "VARIABLE" && !sign) parameters.push(positionOf(token));
    else return undefined;
    if (kindOf(tokens[index]) === "RP") return { parameters, literals, end: index };
    if (kindOf(tokens[index]) !== "COMMA") return undefined;
  }
}

/** The executable SQL, with a `MixedList` in place of each `IN` list of several members for which `isList` holds once. */
export function withMixedLists(
  { executable, parameters }: StatementAnalysis,
  isList: (position: number) => boolean,
): readonly (string | number | MixedList)[] {
  if (!parameters.some((_, position) => isList(position))) return executable;
  const text = executable.map((part) => (typeof part === "string" ? part : `:p${part}`)).join("");
  const tokens = readTokens(text);
  const parts: (string | number | MixedList)[] = [];
  let copied = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const opensList = kindOf(tokens[index - 2]) === "IN" && kindOf(tokens[index - 1]) === "LP";
    const list = opensList ? readList(tokens, index) : undefined;
    const isMixed = list?.parameters.some(isList);
    if (!isMixed && kindOf(token) !== "VARIABLE") continue;
    parts.push(text.slice(copied, token.span.offset), isMixed ? list! : positionOf(token));
    if (isMixed) index = list!.end - 1;
    copied = endOf(tokens[index]!);
  }
  return [...parts, text.slice(copied)];
}
