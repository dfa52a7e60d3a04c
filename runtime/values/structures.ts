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

/** The SQL of a sort term. Only those that the compiler has checked are in `terms`. */
export function sortTerm(value: unknown, name: string, terms: readonly string[]): string {
  if (terms.includes(value as string)) return value as string;
  throw new BadValue(`${name} must be one of the sort terms ${terms.map((term) => `"${term}"`).join(", ")}.`);
}

/** The row of a to-one relation that was declared as always there. */
export function requireRelated(rows: readonly unknown[], property: string): unknown {
  if (rows.length > 0) return rows[0];
  throw new BadValue(`the relation "${property}" found no row. Add | null to its type, or repair the row.`);
}
