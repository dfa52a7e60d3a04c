import { expandList, LONGEST_PLAIN_LIST } from "./connection/list.js";
import { RoomError } from "./error.js";
import { isFragment, OwnFragment, type Fragment } from "./sql-text/fragment.js";
import { doubleQuote } from "./sql-text/identifier.js";
import { toSqlValue } from "./sql-value.js";
import type { SqlValue } from "./types.js";

export { isFragment, type Fragment };

/**
 * Values are bound, arrays become lists, fragments are spliced in.
 *
 * @example db.query(sql`SELECT * FROM note WHERE id IN (${ids}) AND title <> ${title}`)
 */
export function sql(text: TemplateStringsArray, ...values: unknown[]): Fragment {
  if (!Array.isArray(text) || !text.raw) {
    throw new RoomError("BAD_VALUE", "sql is a template tag: write sql`…`, not sql(…).");
  }
  const parameters: SqlValue[] = [];
  const quotedNames = new Set<string>();
  const splice = (part: { readonly sql: string; readonly parameters: readonly SqlValue[] }) => {
    for (const parameter of part.parameters) parameters.push(parameter);
    for (const name of OwnFragment.quotedNamesOf(part) ?? []) quotedNames.add(name);
    // A trailing comment would swallow what follows.
    return /--.*$/.test(part.sql) ? `${part.sql}\n` : part.sql;
  };
  const list = (items: readonly unknown[]) => Array.from(items, item).join(", ");
  const item = (value: unknown): string => {
    if (isFragment(value)) return splice(value);
    if (Array.isArray(value)) return `(${list(value)})`;
    parameters.push(toSqlValue(value));
    return "?";
  };
  const members = (items: readonly unknown[]) =>
    items.length > LONGEST_PLAIN_LIST && !items.some((value) => isFragment(value) || Array.isArray(value))
      ? splice(expandList(Array.from(items, toSqlValue), undefined, 1))
      : list(items);

  // An escape that JavaScript does not know leaves only the raw text.
  const piece = (index: number) => text[index] ?? text.raw[index]!;
  let result = piece(0);
  values.forEach((value, index) => {
    const before = piece(index);
    const after = piece(index + 1);
    if (!Array.isArray(value)) result += item(value);
    else if (/\bin\s*$/i.test(before)) result += `(${members(value)})`;
    else result += /\bin\s*\(\s*$/i.test(before) && /^\s*\)/.test(after) ? members(value) : list(value);
    result += after;
  });
  return new OwnFragment(result, parameters, quotedNames);
}

/** A quoted identifier. */
sql.id = (name: string): Fragment => {
  if (typeof name !== "string" || name.includes("\0")) {
    throw new RoomError("BAD_VALUE", "sql.id takes the name of a table or column: a string without NUL.");
  }
  const quoted = doubleQuote(name);
  return new OwnFragment(quoted, [], new Set([quoted]));
};
