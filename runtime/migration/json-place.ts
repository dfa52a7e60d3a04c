import { literal } from "../sql-text/identifier.js";

/** SQL for a value somewhere inside a JSON document. `type` and `value` are NULL where there is none. */
export interface JsonPlace {
  readonly document: string;
  readonly path: string;
  /** As `json_type()` names it. */
  readonly type: string;
  readonly value: string;
  /** How many subqueries enclose it. */
  readonly depth: number;
}

function placeAt(document: string, path: string, depth: number): JsonPlace {
  const args = `${document}, ${literal(path)}`;
  return { document, path, depth, type: `json_type(${args})`, value: `json_extract(${args})` };
}

/** `document` must be valid JSON. */
export const rootOf = (document: string): JsonPlace => placeAt(document, "$", 0);

/** Absent for a key that a path cannot spell in every version of SQLite. */
export function memberOf({ document, path, depth }: JsonPlace, key: string | number): JsonPlace | undefined {
  if (typeof key === "number") return placeAt(document, `${path}[${key}]`, depth);
  if (key === "" || JSON.stringify(key) !== `"${key}"`) return undefined;
  return placeAt(document, /^[a-z]\w*$/i.test(key) ? `${path}.${key}` : `${path}."${key}"`, depth);
}

/** SQL that is true if the condition holds for some item of an array, or value of an object. */
export function someItem(place: JsonPlace, condition: (item: JsonPlace, key: string) => string): string {
  const depth = place.depth + 1;
  const each = `ts_room_item_${depth}`;
  const document = `iif(${each}.type IN ('array', 'object'), ${each}.value, NULL)`;
  const item = { document, path: "$", depth, type: `${each}.type`, value: `${each}.value` };
  const items = `json_each(${place.document}, ${literal(place.path)}) AS ${each}`;
  return `EXISTS (SELECT 1 FROM ${items} WHERE ${condition(item, `${each}.key`)})`;
}

/** Like OR, but never NULL, and not limited by the depth that SQLite allows an expression. */
export function anyOf(conditions: readonly string[]): string {
  return conditions.length === 0 ? "0" : `CASE ${conditions.map((each) => `WHEN ${each} THEN 1`).join(" ")} ELSE 0 END`;
}

/** A member of an enum or union as SQL. */
export const valueSql = (value: string | number): string =>
  typeof value === "string" ? literal(value) : String(value);
