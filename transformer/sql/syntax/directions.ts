// `ORDER BY name :direction` is not SQLite's grammar, so the parser is shown ASC in the parameter's place.

import { runGrammar, type GrammarResult } from "./grammar.js";
import { kindOf, readTokens, tokenId, type Token } from "./tokens.js";

/** These can follow the expression of a sort term, and nothing else. */
const END_OF_SORT_TERM = readTokens("COLLATE x ASC NULLS FIRST");

function isDirection(tokens: readonly Token[], index: number): boolean {
  if (kindOf(tokens[index]) !== "VARIABLE") return false;
  const trial = [...tokens.slice(0, index), ...END_OF_SORT_TERM];
  const result = runGrammar(trial);
  return result.statement !== undefined || result.failedAt === trial.length;
}

/** Like `runGrammar`. Also gives the tokens that the grammar was shown, and the offsets of the directions. */
export function parseWithDirections(written: readonly Token[]): {
  parsed: GrammarResult;
  shown: readonly Token[];
  directions: number[];
} {
  const directions: number[] = [];
  for (let shown = written; ;) {
    const parsed = runGrammar(shown);
    if (parsed.statement || !isDirection(shown, parsed.failedAt)) return { parsed, shown, directions };
    const token = shown[parsed.failedAt]!;
    directions.push(token.span.offset);
    shown = shown.with(parsed.failedAt, { ...token, type: tokenId("ASC") });
  }
}
