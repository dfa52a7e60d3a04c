/** `list`: it is all there is in `IN (…)`. `sort`: it is the whole expression of an ORDER BY term. */
export type ParameterPosition = "value" | "list" | "sort";
