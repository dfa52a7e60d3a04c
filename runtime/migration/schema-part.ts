import { hasName } from "../schema/compare.js";
import type { Schema } from "../schema/schema.js";
import { namesOf } from "../sql-text/identifier.js";

/** The names of a schema's tables, full-text tables and views. */
export const objectNames = ({ tables, ftsTables, views }: Schema): string[] =>
  namesOf([...tables, ...ftsTables, ...views]);

/** The tables, full-text tables and views of these names. */
export function partOf(schema: Schema, names: readonly string[]): Schema {
  const pick = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] =>
    items.filter(({ name }) => hasName(names, name));
  return { tables: pick(schema.tables), ftsTables: pick(schema.ftsTables), views: pick(schema.views) };
}
