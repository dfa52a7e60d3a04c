import { keywordDefs, parserDefs, withOptions, type Token, type TokenId } from "sqlite3-parser";
import { doubleQuote } from "../../../runtime/sql-text/identifier.js";
import type { Span } from "../analysis.js";

export type { Token };

const { tokenize } = withOptions({ digitSeparator: "_" });

/** The id of a terminal of SQLite's grammar, such as `COMMA`. */
export const tokenId = (name: string): TokenId => parserDefs.symbols.indexOf(name) as TokenId;

/** The name of a token's terminal, such as `COMMA`, `ID` or `SELECT`. */
export const kindOf = (token: Token | undefined): string => (token && parserDefs.symbols[token.type]) ?? "";

export const keywords: ReadonlySet<string> = new Set(keywordDefs.keywords.map(({ name }) => name));

type Located = { readonly span: { readonly offset: number; readonly length: number } };

export const endOf = ({ span }: Located): number => span.offset + span.length;
export const spanOf = (node: Located): Span => ({ start: node.span.offset, end: endOf(node) });

/** A name as it must stand in SQL: in quotes only where it needs them. */
export function spell(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !keywords.has(name.toUpperCase()) ? name : doubleQuote(name);
}

const WORD = /^[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*$/;
const PROPERTIES = /(?:\.[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*)+/y;

export const isWord = (token: Token): boolean => WORD.test(token.text);

/** The tokens of a text, without spaces and comments. `:object.property` is one token. */
export function readTokens(sql: string): Token[] {
  const tokens: Token[] = [];
  let consumed = 0;
  for (let token of tokenize(sql)) {
    if (token.span.offset < consumed) continue;
    if (token.text[0] === ":") {
      PROPERTIES.lastIndex = endOf(token);
      const text = token.text + (PROPERTIES.exec(sql)?.[0] ?? "");
      token = { ...token, text, span: { ...token.span, length: text.length } };
      consumed = endOf(token);
    }
    tokens.push(token);
  }
  if (!/window|over|filter|within/i.test(sql)) return tokens;
  for (let index = 0; index < tokens.length; index++) {
    if (isKeywordUsedAsName(tokens, index)) tokens[index] = { ...tokens[index]!, type: tokenId("ID") };
  }
  return tokens;
}

/** SQLite's tokenizer takes these words as keywords only between certain neighbours; the parser's does not. */
function isKeywordUsedAsName(tokens: readonly Token[], index: number): boolean {
  switch (kindOf(tokens[index])) {
    case "WINDOW":
      return kindOf(tokens[index + 2]) !== "AS" || !canBeName(tokens[index + 1]);
    case "OVER":
      return (
        kindOf(tokens[index - 1]) !== "RP" || !(kindOf(tokens[index + 1]) === "LP" || canBeName(tokens[index + 1]))
      );
    case "FILTER":
      return kindOf(tokens[index - 1]) !== "RP" || kindOf(tokens[index + 1]) !== "LP";
    case "WITHIN":
      return true;
    default:
      return false;
  }
}

const NAME_KINDS = new Set(["ID", "STRING", "JOIN_KW", "WINDOW", "OVER"]);

/** Whether a token is a name, or one of the many keywords that SQLite also takes as one. */
export function canBeName(token: Token | undefined): boolean {
  return !!token && (NAME_KINDS.has(kindOf(token)) || parserDefs.tables.yyFallback?.[token.type] === tokenId("ID"));
}

/** The position of the first token that starts at or after an offset. */
export function tokenIndexAt(tokens: readonly Token[], offset: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle]!.span.offset < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function tokensIn(tokens: readonly Token[], { start, end }: Span): Token[] {
  return tokens.slice(tokenIndexAt(tokens, start), tokenIndexAt(tokens, end));
}

/** The name and properties of a parameter such as `:note.title`. */
export const parameterPath = (text: string): string[] => text.slice(1).split(".");
