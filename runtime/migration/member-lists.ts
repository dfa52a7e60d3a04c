// The fill for a JSON array of an enum's members, such as `roles: Role[]`.

import type { JsonShape } from "../schema/meaning.js";
import type { JsonStep } from "../schema/moved-members.js";
import { valueSql, type JsonPlace } from "./json-place.js";

/** Whether the path leads through properties to the items of an array that holds nothing but members. */
export function isListOfMembers(shape: JsonShape, [step, ...rest]: readonly JsonStep[]): boolean {
  if (shape.kind === "union")
    return shape.shapes.every((each) => each.kind === "null" || isListOfMembers(each, [step ?? null, ...rest]));
  if (shape.kind === "array") return step === null && rest.length === 0 && shape.item.kind === "scalar";
  const property = shape.kind === "object" ? shape.properties.find(({ name }) => name === step) : undefined;
  return property !== undefined && rest.length > 0 && isListOfMembers(property.shape, rest);
}

/** SQL for `document` with each item of the array at `place` replaced. Anything else there stays. */
export function withItemsMapped(document: string, place: JsonPlace, map: (item: string) => string): string {
  // As an argument of json_each, a column named `value` or `type` would be taken for json_each's own.
  const items = `(SELECT ${place.value} AS list), json_each(list) AS item`;
  const list = `json((SELECT json_group_array(${map("item.value")}) FROM ${items}))`;
  return `CASE ${place.type} WHEN 'array' THEN json_replace(${document}, ${valueSql(place.path)}, ${list}) ELSE ${document} END`;
}
