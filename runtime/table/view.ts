// The SQL of a selection.

import type { RowShape, TableProperty } from "../dao/descriptors.js";
import { combined } from "./filter.js";
import { bound, clause, columnOf, comparable, propertiesNamed, type Clause, type Source } from "./source.js";

export interface SortTerm {
  readonly column: string;
  readonly descending?: boolean;
}

/** All that has been said about a selection. */
export interface View {
  readonly source: Source;
  readonly conditions: readonly Clause[];
  readonly order: readonly SortTerm[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly distinct?: boolean;
  readonly selected?: readonly string[];
}

export function viewOf(source: Source): View {
  return { source, conditions: [], order: [] };
}

export function isWindowed({ limit, offset }: View): boolean {
  return limit !== undefined || offset !== undefined;
}

/** The columns in which rows must differ to be kept, if `distinct` can drop any row. */
export function distinctColumns({ source, distinct, selected }: View): string[] | undefined {
  if (!distinct) return undefined;
  const properties = selected?.flatMap((name) => propertiesNamed(source, name)) ?? source.properties;
  if (source.key.every((key) => properties.some(({ column }) => column === key))) return undefined;
  return properties.map((property) => comparable(property).column);
}

/** Leaves no ties, so that `first`, `last`, pages and limited deletes all agree with `all`. */
function totalOrder(view: View): SortTerm[] {
  const rest = (distinctColumns(view) ?? view.source.key).map((column) => ({ column }));
  return [...view.order, ...rest.filter(({ column }) => !view.order.some((term) => term.column === column))];
}

export function whereClause({ conditions }: View): Clause {
  return conditions.length > 0 ? clause(" WHERE ", combined("AND", conditions)) : clause();
}

/** Selects these columns, as `c0`, `c1` and so on. Without an `order`, sorts only if that decides which rows are kept. */
export function selectSql(view: View, columns: readonly string[], order?: "sorted" | "reversed"): Clause {
  const { source, limit = -1, offset = 0 } = view;
  const qualified = (column: string) => columnOf(source, column);
  const list = columns.map((column, index) => `${qualified(column)} AS c${index}`).join(", ") || "1 AS c0";
  const groups = distinctColumns(view)?.map(qualified).join(", ");
  const terms = totalOrder(view).map((term) => qualified(term.column) + direction(term, order === "reversed"));
  return clause(
    `SELECT ${list} FROM `,
    source.from,
    whereClause(view),
    groups ? ` GROUP BY ${groups}` : "",
    order || isWindowed(view) ? ` ORDER BY ${terms.join(", ")}` : "",
    isWindowed(view) ? clause(" LIMIT ", bound(limit), " OFFSET ", bound(offset)) : "",
  );
}

function direction({ descending = false }: SortTerm, reversed: boolean): string {
  return descending === reversed ? "" : " DESC";
}

export function firstSql(view: View, columns: readonly string[]): Clause {
  return selectSql({ ...view, limit: Math.min(view.limit ?? 1, 1) }, columns, "sorted");
}

export function lastSql(view: View, columns: readonly string[]): Clause {
  if (!isWindowed(view)) return selectSql({ ...view, limit: 1 }, columns, "reversed");
  const order = totalOrder(view);
  const window = selectSql(view, [...columns, ...order.map(({ column }) => column)]);
  const terms = order.map((term, index) => `c${columns.length + index}${direction(term, true)}`);
  return clause("SELECT * FROM (", window, `) ORDER BY ${terms.join(", ")} LIMIT 1`);
}

/** The columns to select, and the way to read them. */
export function projection({ source, selected }: View): { columns: string[]; shape: RowShape } {
  const columnsOf = (properties: readonly TableProperty[]) => properties.map(({ column }) => column);
  if (!selected) return { columns: columnsOf(source.properties), shape: source.shape };
  const properties = selected.flatMap((name) => propertiesNamed(source, name));
  if (properties.every(({ path }) => path.length === 1)) {
    return { columns: columnsOf(properties), shape: plainShape(properties) };
  }
  // Only the entity's own reader knows an embedded object's class, and when it is null.
  const read: RowShape["read"] = (row, related) => {
    const entity = source.shape.read(row, related) as Record<string, unknown>;
    return Object.fromEntries(selected.filter((name) => name in entity).map((name) => [name, entity[name]]));
  };
  return { columns: columnsOf(source.properties), shape: { ...source.shape, read } };
}

/** Reads one column for each property into a plain object. */
export function plainShape(properties: readonly TableProperty[]): RowShape {
  const encrypted = properties.flatMap((property, position) => (property.encrypted ? position : []));
  return {
    read: (row) => {
      const entries = properties.map(({ path, read }, index) => [path[0], read(row[index]!)]);
      return Object.fromEntries(
        entries.filter(([, value], index) => value !== undefined || !properties[index]!.exactOptional),
      );
    },
    ...(encrypted.length > 0 && { encrypted }),
  };
}
