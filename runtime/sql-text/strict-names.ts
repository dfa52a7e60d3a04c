// SQLite reads a double-quoted name that matches no column as a string, unless it was built not to. After a column is
// renamed, `DELETE … WHERE "group" <> ?` then deletes every row. The same name in backticks is an error.

import { quote, unquote } from "./identifier.js";
import { tokenize, type Token } from "./tokens.js";

function respelled(sql: string, tokens: readonly Token[]): string {
  return tokens.reduceRight(
    (text, { raw, start, end }) => text.slice(0, start) + quote(unquote(raw)) + text.slice(end),
    sql,
  );
}

/** Puts each double-quoted name in backticks. For SQL that has been checked, and whose columns are read by position. */
export function withStrictNames(sql: string): string {
  if (!sql.includes('"')) return sql;
  return respelled(
    sql,
    tokenize(sql).filter(({ raw }) => /^"[^]*"$/.test(raw)),
  );
}

/**
 * The same for only these quoted names, in SQL about which nothing is known. They stay as they are where the spelling
 * would show: in a statement whose text SQLite stores, and in a result column that is named by its text.
 */
export function withTheseNamesStrict(sql: string, quotedNames: ReadonlySet<string>): string {
  const tokens = tokenize(sql);
  if (tokens.some(({ text }) => text === "create" || text === "alter")) return sql;
  const shown = new Set(resultColumns(tokens).filter(isNamedByText).flat());
  return respelled(
    sql,
    tokens.filter((token) => quotedNames.has(token.raw) && !shown.has(token)),
  );
}

const ENDS_RESULTS = /^(from|where|group|having|order|limit|union|intersect|except|on|;)$/;

/** The tokens of each result column, of every SELECT and RETURNING. */
function resultColumns(tokens: readonly Token[]): Token[][] {
  return tokens.flatMap(({ text, depth }, start) => {
    if (text !== "select" && text !== "returning") return [];
    const columns: Token[][] = [[]];
    for (let at = start + (/^(all|distinct)$/.test(tokens[start + 1]?.text ?? "") ? 2 : 1); at < tokens.length; at++) {
      const token = tokens[at]!;
      const isOwn = token.depth === depth && tokens[at - 1]!.text !== "distinct";
      if (token.depth < depth || (isOwn && ENDS_RESULTS.test(token.text))) break;
      if (isOwn && token.text === ",") columns.push([]);
      else columns.at(-1)!.push(token);
    }
    return columns;
  });
}

const isNamedByText = (column: readonly Token[]): boolean => column.length > 1 && column.at(-2)!.text !== "as";
