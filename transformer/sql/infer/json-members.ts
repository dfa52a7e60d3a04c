// Follows the members of JSON that SQL makes through the functions that take it apart or change it.

import type { Expr } from "sqlite3-parser";
import type { PathStep } from "../../meaning/json-paths.js";
import type { MadeJson } from "../analysis.js";
import { functionName, isCall, unwrap } from "../syntax/nodes.js";
import type { JsonArgument } from "./value.js";

type Made = MadeJson<JsonArgument>;
export type MadeEntry = (Made & { kind: "object" })["entries"][number];

/** Whether SQLite puts the value into JSON as JSON, rather than as a string. */
export function isJsonAlready(wrapped: Expr): boolean {
  const expr = unwrap(wrapped);
  if (expr.type === "BinaryExpr") return expr.op === "ArrowRight";
  return (
    isCall(expr) &&
    /^jsonb?(_(group_)?(array|object)|_set|_insert|_replace|_remove|_patch|_quote)?$/.test(functionName(expr))
  );
}

export const isNestedAsJson = ({ site }: JsonArgument): boolean => !!site && isJsonAlready(site.expr);

function memberOf(made: Made, key: string | number): JsonArgument | undefined {
  if (typeof key === "number")
    return made.kind === "array" ? made.item : made.kind === "tuple" ? made.items[key] : undefined;
  if (made.kind === "record") return made.value;
  return made.kind === "object" ? made.entries.find((entry) => entry.key === key)?.value : undefined;
}

/** The argument that was put at a path. Absent where that cannot be told. */
export function memberAt(made: Made, [step, ...rest]: readonly PathStep[]): JsonArgument | undefined {
  const member = step && memberOf(made, step.key);
  if (!member || rest.length === 0) return member;
  return member.value.json && isNestedAsJson(member) ? memberAt(member.value.json, rest) : undefined;
}

/** The entries after `json_set`, `json_insert` or `json_replace`, by its `name`, has been given one more. */
export function withEntry(name: string, entries: readonly MadeEntry[], entry: MadeEntry): readonly MadeEntry[] {
  if (!entries.some(({ key }) => key === entry.key)) return name.endsWith("replace") ? entries : [...entries, entry];
  return name.endsWith("insert") ? entries : entries.map((each) => (each.key === entry.key ? entry : each));
}

/** What `json_patch` makes of two objects. Absent if it has to merge objects inside them. */
export function patched(document: Made, patch: Made | undefined): Made | undefined {
  if (document.kind !== "object" || patch?.kind !== "object") return undefined;
  let { entries } = document;
  for (const entry of patch.entries) {
    const { meaning, classes } = entry.value.value;
    if (meaning?.kind === "json" && memberOf(document, entry.key)) return undefined;
    const isRemoved = classes?.length === 0;
    entries = isRemoved ? entries.filter(({ key }) => key !== entry.key) : withEntry("json_set", entries, entry);
  }
  return { kind: "object", entries };
}
