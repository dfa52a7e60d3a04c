// An embedded object is absent where all its columns are NULL, so a new part with a default would make it appear.

import { isInside } from "../schema/compare-meanings.js";
import { sameDefault } from "../schema/compare.js";
import type { AnyColumn } from "../schema/schema.js";
import { nameInFill } from "./fill-hint.js";
import type { HarmfulChange } from "./meaning-change.js";

interface AppearingObject {
  /** The object's columns before the step. */
  readonly parts: readonly AnyColumn[];
  readonly change: HarmfulChange;
}

/** `added` is a new column without a fill. `kept` are the columns that its table keeps, before and after the step. */
export function objectThatAppears(
  added: AnyColumn,
  kept: readonly { readonly before: AnyColumn; readonly after: AnyColumn }[],
): AppearingObject | undefined {
  if (added.generated || sameDefault(added.defaultValue)) return undefined;
  const optional = kept.filter(({ before, after }) => before.partOf && after.partOf);
  const [object] = optional
    .map(({ after }) => after.partOf!.object)
    .filter((each) => isInside(added, each))
    .sort((left, right) => right.length - left.length);
  if (object === undefined) return undefined;
  const parts = optional.filter(({ after }) => isInside(after, object)).map(({ before }) => before);
  const isAbsent = parts.map(({ name }) => `${nameInFill(name)} IS NULL`).join(" AND ");
  const change: HarmfulChange = {
    kind: "dependsOnRows",
    reason: `is a new part of ${object}, and its default would make that object appear where it is absent`,
    fill: `iif(${isAbsent}, NULL, ${added.defaultValue})`,
    misread: () => isAbsent,
  };
  return { parts, change };
}
