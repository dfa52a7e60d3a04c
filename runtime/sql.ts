import { expandList, LONGEST_PLAIN_LIST } from "./connection/list.js";
import { RoomError } from "./error.js";
import { quote } from "./sql-text/identifier.js";
import { toSqlValue } from "./sql-value.js";
import type { Sql, SqlValue } from "./types.js";

declare const made: unique symbol;

/** Made by this library, and known as such at run time. Only these are ever spliced into other SQL. */
export interface Fragment extends Sql {
  readonly [made]: true;
}

class OwnFragment implements Fragment {
  declare readonly [made]: true;
  // No parsed or copied object can have a private field.
  readonly #own = true;

  constructor(
    readonly sql: string,
    readonly parameters: readonly SqlValue[],
  ) {
    Object.freeze(parameters);
    Object.freeze(this);
  }

  static is(value: unknown): boolean {
    return typeof value === "object" && value !== null && #own in value && value.#own;
  }
}

/** Whether this library made the value. Its placeholders are all plain `?`. */
export function isFragment(value: unknown): value is Fragment & { readonly parameters: readonly SqlValue[] } {
  return OwnFragment.is(value);
}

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
  const splice = (part: { readonly sql: string; readonly parameters: readonly SqlValue[] }) => {
    for (const parameter of part.parameters) parameters.push(parameter);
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
  return new OwnFragment(result, parameters);
}

/** A quoted identifier. */
sql.id = (name: string): Fragment => {
  if (typeof name !== "string" || name.includes("\0")) {
    throw new RoomError("BAD_VALUE", "sql.id takes the name of a table or column: a string without NUL.");
  }
  return new OwnFragment(quote(name), []);
};
