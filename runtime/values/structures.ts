import type { SqlValue } from "../types.js";
import { badArgument, BadValue } from "./bad-value.js";

export function requireObject(value: unknown, name: string): object {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw badArgument(name, "an object", value);
  return value;
}

/** Holes become `undefined`, so that they are checked like any item. */
export function requireList(value: unknown, name: string): unknown[] {
  if (!Array.isArray(value) && !(value instanceof Set)) throw badArgument(name, "an array", value);
  return Array.from(value as Iterable<unknown>);
}

/** The argument of `json_each`, whose `value` then gives back each of these stored values. */
export function jsonArray(values: readonly SqlValue[], name: string): string {
  const items = values.map((value) => {
    // Binding replaces half of a surrogate pair in the same way.
    if (typeof value === "string") return JSON.stringify(value.replace(/\p{Cs}/gu, "\ufffd"));
    if (value === null || typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
    if (typeof value !== "number") throw badArgument(`an item of ${name}`, "a value that JSON can hold", value);
    // Without an exponent, SQLite would read the rounded digits of a large number as an exact integer.
    return Number.isFinite(value) ? value.toExponential() : `${Math.sign(value)}e999`;
  });
  return `[${items}]`;
}

/** How many rows a tuple type has room for. */
export interface RowCount {
  readonly least: number;
  readonly most?: number;
}

/** Checks that rows fit the tuple that was declared for them. `source` says where they come from. */
export function requireCount<Rows extends readonly unknown[]>(
  rows: Rows,
  { least, most }: RowCount,
  source: string,
): Rows {
  if (rows.length >= least && rows.length <= (most ?? Infinity)) return rows;
  const wanted = most === undefined ? `at least ${least}` : most === least ? least : `${least} to ${most}`;
  throw new BadValue(
    `${source} has ${rows.length} ${rows.length === 1 ? "row" : "rows"}, but its tuple type takes ${wanted}. If that can happen, declare an array.`,
  );
}

/** The SQL of a sort term or a direction. Only those that the compiler has checked are in `terms`. */
export function sortTerm(value: unknown, name: string, terms: readonly string[]): string {
  if (terms.includes(value as string)) return value as string;
  throw new BadValue(`${name} must be one of the sort terms ${terms.map((term) => `"${term}"`).join(", ")}.`);
}

/** The row of a to-one relation that was declared as always there. */
export function requireRelated(rows: readonly unknown[], property: string): unknown {
  if (rows.length > 0) return rows[0];
  throw new BadValue(`the relation "${property}" found no row. Add | null to its type, or repair the row.`);
}
