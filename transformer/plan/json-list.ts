// An array or a `Set` as the argument of `json_each`.

import { findNamed } from "../../runtime/sql-text/identifier.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { classesOf } from "../meaning/storage-classes.js";
import { naturalMeaning } from "../model/property-meaning.js";
import type { ParameterUse } from "../sql/analysis.js";
import { isJsonEachArgument, itemUses } from "../sql/json-each.js";
import { itemOf } from "./argument.js";
import { labelOf, planValue, type Argument } from "./parameter.js";
import type { BoundValue } from "./plan.js";
import type { AnalyzedQuery } from "./statement.js";

/** An array that has a stored form of its own, by a converter or a column that it meets elsewhere, is one value. */
export function isJsonList({ scope, sql, analysis }: AnalyzedQuery, use: ParameterUse, { type }: Argument): boolean {
  if (!itemOf(type) || naturalMeaning(type, scope.database.converters)) return false;
  const isStoredWhole = analysis.parameters.some((each) => {
    const declared = labelOf(each) === labelOf(use) ? scope.column(each.expects?.column)?.property.type : undefined;
    return each.position === "value" && declared && type.isAssignableTo(declared);
  });
  return !isStoredWhole && isJsonEachArgument(sql, use.span);
}

function planItems(query: AnalyzedQuery, use: ParameterUse, item: Argument): BoundValue["jsonItems"] {
  const { scope, sql, reporter, locate } = query;
  const fail = (cause: string): undefined =>
    void reporter.report(messages.notJsonItems(labelOf(use), cause), locate(use.span));
  const tablesWithValue = scope.database.entities.filter(({ columns }) => findNamed(columns, "value"));
  const uses = itemUses(
    scope.catalog,
    sql,
    use.span,
    tablesWithValue.map(({ name }) => name),
  );
  const atColumns = uses.filter(({ expects }) => expects?.column);
  if (atColumns.length === 0 && !item.type.special && !naturalMeaning(item.type, scope.database.converters))
    return item.type.jsonObstacle ? fail(`JSON would not keep ${item.type.jsonObstacle}`) : "json";
  const telling = atColumns.length > 0 ? atColumns : [uses.find(({ expects }) => expects) ?? uses[0] ?? use];
  const plans = telling.map((each) => planValue(query, { ...each, path: use.path, span: use.span }, item));
  if (!plans.every((plan) => plan !== undefined)) return undefined;
  if (plans.some(({ encrypted }) => encrypted)) return fail("their column is encrypted");
  if (plans.some(({ meaning }) => classesOf(meaning)?.join() === "blob")) return fail("JSON has no blobs");
  const forms = plans.map(({ meaning }) =>
    meaning.kind === "time" ? meaning.unit : classesOf(meaning)?.includes("text"),
  );
  return new Set(forms).size > 1 ? fail("they meet columns that are stored in different forms") : plans[0];
}

export function planJsonList(query: AnalyzedQuery, use: ParameterUse, list: Argument): BoundValue | undefined {
  const jsonItems = planItems(query, use, itemOf(list.type)!);
  return (
    jsonItems && { meaning: { kind: "string" }, path: use.path, nullable: list.nullable, encrypted: false, jsonItems }
  );
}
