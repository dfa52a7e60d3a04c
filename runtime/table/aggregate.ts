import type { TableProperty } from "../dao/descriptors.js";
import { readNumber, writeUntyped } from "../values/primitives.js";

export type Aggregate = "count" | "sum" | "avg" | "min" | "max";

/** How to read and compare an aggregate. `min` and `max` keep the stored form of their property. */
export function aggregateProperty(aggregate: Aggregate, name: string, of?: TableProperty): TableProperty {
  const own = { path: [name], column: name };
  if (of && (aggregate === "min" || aggregate === "max")) return { ...renamed(of, name), ...own };
  return {
    ...own,
    write: (value) => writeUntyped(value, name),
    read: (stored) => (stored === null ? null : readNumber(stored, name)),
  };
}

/** A property as a column of its own. One from a missing embedded object is NULL, whatever its own type says. */
export function renamed(property: TableProperty, name: string): TableProperty {
  const { read, path } = property;
  return {
    ...property,
    path: [name],
    read: (stored) => (stored === null && path.length > 1 ? null : read(stored)),
  };
}
