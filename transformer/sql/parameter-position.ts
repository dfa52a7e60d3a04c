/**
 * - `list`: it is all there is in `IN (…)`.
 * - `sort`: it is the whole expression of an ORDER BY term.
 * - `direction`: it follows that expression, in place of ASC or DESC.
 */
export type ParameterPosition = "value" | "list" | "sort" | "direction";

/** Whether SQL text takes the parameter's place, rather than a bound value. */
export const isSortPosition = (position: ParameterPosition): boolean => position === "sort" || position === "direction";

/** What SQLite can prepare in a parameter's place. */
export function standInFor(position: ParameterPosition = "value"): string {
  return { value: "?", list: "?", sort: "1", direction: "ASC" }[position];
}
