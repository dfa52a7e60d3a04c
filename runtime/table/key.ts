import type { TableDefinition, TableProperty } from "../dao/descriptors.js";
import { sameName } from "../sql-text/identifier.js";
import type { SqlValue } from "../types.js";
import { BadValue } from "../values/bad-value.js";
import { requireObject } from "../values/structures.js";
import { storedForm, valueAt } from "./source.js";

export function keyProperties({ binder: { entity }, properties }: TableDefinition): TableProperty[] {
  const found = entity.key.flatMap((key) => properties.find(({ column }) => sameName(column, key)) ?? []);
  if (found.length > 0) return found;
  throw new BadValue(`"${entity.table}" has no primary key among its properties. Use where() instead.`);
}

/** The stored key of an entity, or of an object with just the key's properties. */
export function keyOfRow(key: readonly TableProperty[], row: unknown): SqlValue[] {
  const object = requireObject(row, key.length > 1 ? "a composite key" : "the row");
  return key.map((property) => storedForm(property, valueAt(object, property.path)));
}

/** What `find` was given: the value of the key's one property, which may be an embedded object, or an object. */
export function keyOfValue(key: readonly TableProperty[], value: unknown): SqlValue[] {
  const first = key[0]!;
  const name = first.path[0]!;
  if (key.length === 1 && (first.path.length === 1 || typeof value !== "object")) return [storedForm(first, value)];
  const bare = key.every(({ path }) => path[0] === name) && typeof valueAt(value, [name]) !== "object";
  return keyOfRow(key, bare ? { [name]: value } : value);
}
