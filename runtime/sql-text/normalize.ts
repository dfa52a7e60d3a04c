// The identity of a schema is made of this spelling, and compiled migrations hold its fingerprint. It must never change.

import { foldCase, unquote } from "./identifier.js";
import { closingOf, lexemesOf } from "./tokens.js";

const WORD_OR_SIGN = /[\w$\x80-\uffff]+|\S/g;

/** What is in quotes stays whole. All else is cut into words and single signs, so `1.5` and `<=` are several pieces. */
function piecesOf(sql: string): string[] {
  const pieces: string[][] = [];
  let done = 0;
  const cutUpTo = (end: number) => pieces.push(sql.slice(done, end).match(WORD_OR_SIGN) ?? []);
  for (const { 0: text, index } of lexemesOf(sql)) {
    const isQuoted = /^([xX]?'|["`[])/.test(text);
    if (!isQuoted && !/^(--|\/\*)/.test(text)) continue;
    cutUpTo(index);
    done = index + text.length;
    if (isQuoted) pieces.push([text]);
    // Any kind of line end closes a comment here, so that a change of line ends is no change of schema.
    const lineEnd = text[0] === "-" ? text.search(/\r(?!$)|[\u2028\u2029]/) : -1;
    if (lineEnd >= 0) return [...pieces, piecesOf(sql.slice(index + lineEnd))].flat();
  }
  cutUpTo(sql.length);
  return pieces.flat();
}

/** One spelling for SQL that differs only in spacing, comments, line ends, letter case, quoting or outer parentheses. */
export function normalizeSql(sql = ""): string {
  let pieces = piecesOf(sql).map((text) => ({ text }));
  while (pieces[0]?.text === "(" && closingOf(pieces, 0) === pieces.length - 1) pieces = pieces.slice(1, -1);
  return pieces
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
