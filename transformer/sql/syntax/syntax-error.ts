import { editDistance } from "../../diagnostics/nearest-name.js";
import type { Problem } from "../../diagnostics/problem.js";
import { syntaxMessages as messages } from "../../diagnostics/sql-messages.js";
import type { SqlProblem } from "../analysis.js";
import { runGrammar } from "./grammar.js";
import { isWord, keywords, kindOf, readTokens, spanOf, tokenId, type Token } from "./tokens.js";

const at = (token: Token, problem: Problem): SqlProblem => ({ ...problem, span: spanOf(token) });

/** Finds the token that is most likely at fault, by trying small repairs around the one where parsing stopped. */
export function explainSyntaxError(tokens: readonly Token[], failedAt: number): SqlProblem {
  const token = tokens[failedAt];
  const previous = tokens[failedAt - 1];
  if (token && kindOf(token) === "ILLEGAL") return at(token, describeIllegal(token.text));
  if (token && kindOf(token) === "VARIABLE") {
    const describe = kindOf(previous) === "IN" ? messages.listWithoutParentheses : messages.misplacedParameter;
    return misspeltKeyword(tokens, failedAt) ?? at(token, describe(token.text));
  }
  if (token && /^(ORDER|LIMIT)$/.test(kindOf(token)) && isCompleteWrite(tokens.slice(0, failedAt))) {
    return at(token, messages.limitedWrite(kindOf(token) === "ORDER" ? "ORDER BY" : "LIMIT"));
  }
  if (token && kindOf(token) === "DO" && followsBareSelect(tokens, failedAt))
    return at(token, messages.upsertAfterSelect());
  const isKeyword = token && keywords.has(token.text.toUpperCase()) && !isRarelyAName(token);
  if (isKeyword && reach(tokens, failedAt, { ...token, type: tokenId("ID") }) === Infinity) {
    return at(token, messages.keywordAsName(token.text));
  }
  if (previous && kindOf(previous) === "COMMA" && reach(tokens, failedAt - 1) > failedAt) {
    return at(previous, messages.strayComma(token ? `"${token.text}"` : ""));
  }

  const misspelt = misspeltKeyword(tokens, failedAt);
  if (misspelt) return misspelt;
  if (token) return at(token, messages.near(token.text));
  return unclosed(tokens) ?? at(previous!, messages.incomplete(previous!.text));
}

const isRarelyAName = (token: Token): boolean => /^(FROM|WHERE|AND|OR|SELECT)$/.test(kindOf(token));

function describeIllegal(text: string): Problem {
  const closer = { "'": "'", '"': '"', "`": "`", "[": "]" }[text[0]!];
  return closer ? messages.unclosed(closer === "'" ? "string" : "name", closer) : messages.illegal(text);
}

/** Without a WHERE before it, SQLite reads ON CONFLICT as the condition of a join. */
function followsBareSelect(tokens: readonly Token[], failedAt: number): boolean {
  const on = tokens.findLastIndex((token, index) => index < failedAt && kindOf(token) === "ON");
  return on >= 0 && reach(tokens, on, ...readTokens("WHERE true ON")) > failedAt + 2;
}

function isCompleteWrite(tokens: readonly Token[]): boolean {
  return /^(Update|Delete)Stmt$/.test(runGrammar(tokens).statement?.type ?? "");
}

/** How far parsing gets with one token replaced or left out. */
function reach(tokens: readonly Token[], index: number, ...replacement: Token[]): number {
  const result = runGrammar(tokens.toSpliced(index, 1, ...replacement));
  return result.statement ? Infinity : result.failedAt;
}

/** A misspelt keyword often passes as an alias, so that parsing stops one token later. */
function misspeltKeyword(tokens: readonly Token[], failedAt: number): SqlProblem | undefined {
  for (const index of [failedAt, failedAt - 1]) {
    const token = tokens[index];
    if (!token || !isWord(token) || token.text.length < 3 || keywords.has(token.text.toUpperCase())) continue;
    const word = token.text.toUpperCase();
    for (const keyword of keywords) {
      if (Math.abs(keyword.length - word.length) > 2) continue;
      if (editDistance(word, keyword) > (word.length > 5 ? 2 : 1)) continue;
      const repaired = { ...readTokens(keyword)[0]!, span: token.span };
      if (reach(tokens, index, repaired) > failedAt + 1)
        return at(token, messages.misspeltKeyword(token.text, keyword));
    }
  }
  return undefined;
}

function unclosed(tokens: readonly Token[]): SqlProblem | undefined {
  const openers: Token[] = [];
  for (const token of tokens) {
    const kind = kindOf(token);
    if (kind === "LP" || kind === "CASE") openers.push(token);
    else if (kind === "RP" || (kind === "END" && kindOf(openers.at(-1)) === "CASE")) openers.pop();
  }
  const opener = openers.at(-1);
  if (!opener) return undefined;
  return at(
    opener,
    kindOf(opener) === "LP" ? messages.unclosed("parenthesis", '")"') : messages.unclosed("CASE", "END"),
  );
}
