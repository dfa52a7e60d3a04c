export interface Token {
  /** In lower case. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** How many parentheses enclose it. */
  readonly depth: number;
}

const TOKEN =
  /(--[^\n]*|\/\*[^]*?(?:\*\/|$)|\ufeff)|(?:'[^']*'?)+|(?:"[^"]*"?)+|(?:`[^`]*`?)+|\[[^\]]*\]?|\?\d*|[:@]?[\w$\x80-\uffff]+|\S/g;

/** Words, literals, placeholders and single signs, without comments. */
export function* tokensOf(sql: string): Generator<Token> {
  let depth = 0;
  for (const { 0: text, 1: comment, index: start } of sql.matchAll(TOKEN)) {
    if (comment) continue;
    if (text === ")") depth--;
    yield { text: text.toLowerCase(), start, end: start + text.length, depth };
    if (text === "(") depth++;
  }
}

export const isPlaceholder = (token: Token): boolean => /^(\?|[:@$].)/.test(token.text);

/** The name that a token spells, in its own letter case and without quotes. */
export function nameAt(sql: string, token: Token): string {
  const text = sql.slice(token.start, token.end);
  const mark = text[0]!;
  if (mark === "[") return text.slice(1, -1);
  return "\"'`".includes(mark) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
}
