import { createEngine, createState, reduce, type Diagnostic, type Stmt, type TokenId } from "sqlite3-parser";
import { endOf, tokenId, type Token } from "./tokens.js";

export type GrammarResult =
  | { readonly statement: Stmt; readonly remarks: readonly Diagnostic[] }
  /** `failedAt` is the position of the first token that does not fit; their number, if the text ends too early. */
  | { readonly statement?: undefined; readonly failedAt: number };

const SEMICOLON = tokenId("SEMI");
const END_OF_INPUT = 0 as TokenId;

/** Runs SQLite's grammar over the tokens of one statement, without its semicolon. */
export function runGrammar(tokens: readonly Token[]): GrammarResult {
  const state = createState();
  const parser = createEngine(reduce, state);
  const last = tokens.at(-1);
  const span = { offset: last ? endOf(last) : 0, length: 0, line: 1, col: 1 };
  const closing = [SEMICOLON, END_OF_INPUT].map((type): Token => ({ type, text: "", span, synthetic: true }));
  let index = 0;
  try {
    for (; index < tokens.length + closing.length && parser.errors.length === 0; index++) {
      const token = tokens[index] ?? closing[index - tokens.length]!;
      parser.next(token.type, token, token.span);
    }
  } catch {
    // The parser's actions throw on a few malformed statements.
    return { failedAt: Math.min(index, tokens.length) };
  }
  const statement = parser.errors.length === 0 ? state.cmds[0] : undefined;
  return statement ? { statement, remarks: state.errors } : { failedAt: Math.min(index - 1, tokens.length) };
}
