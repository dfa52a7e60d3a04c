// The `value` of `json_each`, where the type of its document is declared.

import type { Expr } from "sqlite3-parser";
import type { JsonShape } from "../../../runtime/schema/meaning.js";
import { alternativesOf, ANY, unionOf, withoutNull } from "../../meaning/json-shapes.js";
import type { Context } from "./context.js";
import { declaredShapeOf, resolvePath, valueOfShape } from "./json-paths.js";
import type { Source } from "./scope.js";
import { isBareParameter, UNKNOWN, type Value } from "./value.js";

/** The members of an object with named keys are not alike, and the statement may pick among them by `key`. */
function itemOf(shape: JsonShape): JsonShape {
  if (shape.kind === "array") return shape.item;
  return (shape.kind === "object" && shape.properties.length === 0 && shape.rest) || ANY;
}

/** Gives the column `value` of `source` the type of the items that it goes through. */
export function inferJsonItems(
  source: Source,
  args: readonly Expr[],
  values: readonly Value[],
  context: Context,
): void {
  const [value] = values;
  // The items of a parameter are checked against what they meet, as single parameters are.
  if (!source.relation.isBuiltIn || source.relation.name !== "json_each" || !value || isBareParameter(value)) return;
  const shape = args[1] ? resolvePath({ value, place: args[0]! }, args[1], context)?.shape : declaredShapeOf(value);
  if (!shape) return;
  const item = unionOf(alternativesOf(withoutNull(shape)).map(itemOf));
  const field = source.fields.find(({ column }) => column.key === "value")!;
  // The stored shape is trusted, not checked, so no item is promised to be there.
  source.inferredValues.set(field, { ...valueOfShape(item), nullability: UNKNOWN });
}
