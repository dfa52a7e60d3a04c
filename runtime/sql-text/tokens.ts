// The one tokenizer of the runtime. It cuts SQL where SQLite's own does.

import { foldCase, sameName, unquote } from "./identifier.js";

export interface Token {
  /** With its ASCII letters in lower case, for comparison with keywords. */
  readonly text: string;
  /** As it was written. */
  readonly raw: string;
  readonly start: number;
  readonly end: number;
  /** How many parentheses enclose it. */
  readonly depth: number;
}

const LETTER = String.raw`[\w$\x80-\uffff]`;

/** The first group is what SQLite skips like a space. An unclosed quote or comment runs to the end. */
const LEXEME = new RegExp(
  [
    String.raw`(--[^\n]*|/\*[^]*?(?:\*/|$)|\ufeff)`,
    "[xX]'[^']*'?",
    "(?:'[^']*'?)+",
    '(?:"[^"]*"?)+',
    "(?:`[^`]*`?)+",
    String.raw`\[[^\]]*\]?`,
    String.raw`(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][-+]\d)?${LETTER}*`,
    String.raw`\?\d*`,
    String.raw`[:@$#](?:::)*${LETTER}(?:${LETTER}|::)*(?:\([^)\t-\r ]*\))?`,
    `${LETTER}+`,
    String.raw`->>?|<[<>=]|>[>=]|[=!]=|\|\||\S`,
  ].join("|"),
  "g",
);

/** Words, literals, placeholders and operators, without comments. */
export function* tokensOf(sql: string): Generator<Token> {
  let depth = 0;
  for (const { 0: raw, 1: skipped, index: start } of sql.matchAll(LEXEME)) {
    if (skipped) continue;
    if (raw === ")") depth--;
    yield { text: foldCase(raw), raw, start, end: start + raw.length, depth };
    if (raw === "(") depth++;
  }
}

/** The tokens as an array. */
export const tokenize = (sql: string): Token[] => [...tokensOf(sql)];

/** The text of each token and each comment, in order. */
export const lexemesOf = (sql: string): IterableIterator<RegExpExecArray> => sql.matchAll(LEXEME);

export const isPlaceholder = (token: Token): boolean => /^(\?|[:@$#].)/.test(token.text);

/** The name that a token spells, in its own letter case and without quotes. */
export const nameAt = (sql: string, token: Token): string => unquote(sql.slice(token.start, token.end));

/** The position of the parenthesis that closes the one at `open`, or the number of tokens if none does. */
export function closingOf(tokens: readonly Pick<Token, "text">[], open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (tokens[at]!.text === "(") depth++;
    if (tokens[at]!.text === ")" && --depth === 0) return at;
  }
  return tokens.length;
}

/** Whether the SQL has this name as an identifier anywhere. */
export function mentions(sql: string, name: string): boolean {
  return tokenize(sql).some(({ raw }) => raw[0] !== "'" && sameName(unquote(raw), name));
}
