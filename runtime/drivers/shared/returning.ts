// A statement that writes cannot be run again, so its RETURNING clause is read exactly from the start.

import type { CatalogueQuery } from "../../catalogue/query.js";
import { columnsOf } from "../../catalogue/tables.js";
import { nameAt, tokensOf, type Token } from "../../sql-text/tokens.js";
import { quote } from "../../sql-text/identifier.js";
import { placeholdersOf, replacePlaceholders } from "./placeholders.js";
import { columnAt, exactly } from "./exact-reading.js";

export interface ExactReturning {
  readonly sql: string;
  /** For each column, what its name seems to be. */
  readonly guesses: readonly string[];
}

export const isReturning = (token: Token): boolean => token.depth === 0 && token.text === "returning";

/** `starColumns` are those of `starListing`. With `keepNames`, the original columns stay in front, to show their names. */
export function exactReturning(original: string, starColumns: readonly string[], keepNames: boolean): ExactReturning {
  // Numbered, a placeholder may be repeated.
  const sql = replacePlaceholders(original, placeholdersOf(original).all, ({ index }) => `?${index + 1}`);
  const tokens = [...tokensOf(sql)];
  const clause = tokens.findIndex(isReturning);
  const items: Token[][] = [[]];
  for (const token of tokens.slice(clause + 1)) {
    if (token.depth === 0 && token.text === ",") items.push([]);
    else items.at(-1)!.push(token);
  }

  const columns: { guess: string; expression: string }[] = [];
  for (const item of items) {
    const [first, last] = [item[0], item.at(-1)];
    // Half a clause: SQLite has the words for that.
    if (!first || !last) return { sql: original, guesses: [] };
    const text = sql.slice(first.start, last.end);
    if (text === "*") {
      for (const name of starColumns) {
        columns.push({ guess: name, expression: exactly(quote(name)) });
      }
      continue;
    }
    const isAliased = item.at(-2)?.text === "as";
    const isName = item.length === (isAliased ? 3 : 1) && /^[\w"`[]/.test(first.text);
    columns.push({
      guess: isName || isAliased || item.at(-2)?.text === "." ? nameAt(sql, last) : text,
      // The subquery evaluates an expression once, and accepts its alias in any spelling.
      expression: isName
        ? exactly(sql.slice(first.start, first.end))
        : `(WITH ts_room_item (ts_room_value) AS (SELECT ${text}) SELECT ${exactly("ts_room_value")} FROM ts_room_item)`,
    });
  }
  const list = columns.map(({ expression }, index) => `${expression} AS ${columnAt(index)}`);
  return {
    sql: columns.length === 0 ? original : `${keepNames ? `${original},` : sql.slice(0, tokens[clause]!.end)} ${list}`,
    guesses: columns.map(({ guess }) => guess),
  };
}

/** If the clause has a `*`, the query for the columns that it means, until the schema changes. */
export function starListing(sql: string): CatalogueQuery<{ name: string }[]> | undefined {
  const tokens = [...tokensOf(sql)];
  const clause = tokens.findIndex(isReturning);
  const isStar = ({ text, depth }: Token, index: number) =>
    index > clause && depth === 0 && text === "*" && /^(,|returning)$/.test(tokens[index - 1]!.text);
  if (!tokens.some(isStar)) return undefined;
  let at = tokens.findIndex(({ text, depth }) => depth === 0 && /^(into|update|from)$/.test(text)) + 1;
  if (tokens[at]?.text === "or") at += 2;
  const names = (tokens[at + 1]?.text === "." ? [at + 2, at] : [at]).map((index) => nameAt(sql, tokens[index]!));
  return columnsOf(names[0]!, names[1]);
}
