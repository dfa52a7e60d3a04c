import { isPlaceholder, tokensOf, type Token } from "../../sql-text/tokens.js";
import { RoomError } from "../../error.js";

export interface Placeholder extends Token {
  /** The position of its value, from 0. */
  readonly index: number;
}

export interface Placeholders {
  readonly all: readonly Placeholder[];
  /** How many values the statement takes. */
  readonly count: number;
}

/** Numbers the placeholders of a statement as SQLite does. */
export function placeholdersOf(sql: string): Placeholders {
  const all: Placeholder[] = [];
  const named = new Map<string, number>();
  let count = 0;
  for (const token of tokensOf(sql)) {
    if (!isPlaceholder(token)) continue;
    const text = sql.slice(token.start, token.end);
    let index = count;
    if (text[0] !== "?") named.set(text, (index = named.get(text) ?? count));
    else if (text !== "?") index = Number(text.slice(1)) - 1;
    count = Math.max(count, index + 1);
    all.push({ ...token, index });
  }
  return { all, count };
}

export function replacePlaceholders(
  sql: string,
  placeholders: readonly Placeholder[],
  replace: (placeholder: Placeholder, text: string) => string,
): string {
  let result = "";
  let done = 0;
  for (const placeholder of placeholders) {
    result += sql.slice(done, placeholder.start) + replace(placeholder, sql.slice(placeholder.start, placeholder.end));
    done = placeholder.end;
  }
  return result + sql.slice(done);
}

/** SQLite itself would bind NULL for a missing value. */
export function checkValueCount(expected: number, given: number): void {
  if (expected === given) return;
  const hint = given > expected ? " A placeholder inside quotes or a comment does not count." : "";
  throw new RoomError("SQL", `The statement has placeholders for ${expected} values, but got ${given}.${hint}`);
}
