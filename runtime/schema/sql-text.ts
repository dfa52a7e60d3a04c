import { foldCase } from "../sql-text/identifier.js";

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const TOKEN =
  /--.*|\/\*[^]*?(?:\*\/|$)|(?:[xX]?'[^']*')(?:'[^']*')*|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|[\w$\u0080-\uffff]+|\S/g;

/** Splits SQL into words, literals and signs, leaving out comments. */
export function tokenize(sql: string): Token[] {
  return [...sql.matchAll(TOKEN)]
    .filter(([text]) => !/^(--|\/\*)/.test(text))
    .map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

/** The name or text that a token stands for, in whichever way it is quoted. */
export function unquote(text: string): string {
  const mark = text[0] ?? "";
  if (mark === "[") return text.slice(1, -1);
  return /["'`]/.test(mark) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
}

/** The position of the parenthesis that closes the one at `open`. */
export function closingOf(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (tokens[at]!.text === "(") depth++;
    if (tokens[at]!.text === ")" && --depth === 0) return at;
  }
  return tokens.length;
}

/** One spelling for SQL that differs only in spacing, comments, line ends, letter case, quoting or outer parentheses. */
export function normalizeSql(sql = ""): string {
  let tokens = tokenize(sql);
  while (tokens[0]?.text === "(" && closingOf(tokens, 0) === tokens.length - 1) tokens = tokens.slice(1, -1);
  return tokens
    .map(({ text }) => {
      if (text[0] === "'") return text.replace(/\r\n?/g, "\n");
      const name = foldCase(unquote(text));
      return /^[\w$\u0080-\uffff]+$/.test(name) || name.length === text.length ? name : JSON.stringify(name);
    })
    .join(" ");
}

export function sameSql(left: string | undefined, right: string | undefined): boolean {
  return left === right || normalizeSql(left) === normalizeSql(right);
}

/** Whether the SQL has this name as an identifier anywhere. */
export function mentions(sql: string, name: string): boolean {
  const wanted = foldCase(name);
  return tokenize(sql).some(({ text }) => text[0] !== "'" && foldCase(unquote(text)) === wanted);
}
