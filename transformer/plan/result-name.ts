// A property takes the result column that has its column's name. Failing that, `first_name AS firstName` fills it too.

import { sameName } from "../../runtime/sql-text/identifier.js";
import { Reporter } from "../diagnostics/reporter.js";
import { columnName, leavesOf, type Leaf } from "../model/leaves.js";
import type { ObjectModel } from "../model/model.js";
import type { RowPlanner } from "./row-planner.js";

/** The name under which the result has a leaf's value. `root` is the outermost object of the row. */
export function resultName(
  { scope, source, choice }: RowPlanner,
  { name, property }: Pick<Leaf, "name" | "property">,
  root: ObjectModel,
): string {
  const own = columnName(property);
  if (own === property.name || choice.named(name).length > 0) return name;
  const alias = name.slice(0, name.length - own.length) + property.name;
  const fills = (index: number): boolean => {
    const { origin } = source.columns[index]!;
    if (scope.column(origin)?.property.identity === property.identity) return true;
    // Another column that merely has this name, or that another part of the result asks for, is not an alias.
    if ((origin && sameName(origin.column, alias)) || choice.isReserved(index)) return false;
    return !leavesOf(root, new Reporter()).some((leaf) => sameName(leaf.name, alias));
  };
  return choice.named(alias).some(fills) ? alias : name;
}
