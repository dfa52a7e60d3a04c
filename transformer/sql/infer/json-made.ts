// JSON that SQL makes: `json_object`, `json_array` and the two group functions.

import type { Expr } from "sqlite3-parser";
import { ANY_JSON } from "../../../runtime/schema/meaning.js";
import { meaningMessages } from "../../diagnostics/meaning-messages.js";
import type { MadeJson } from "../analysis.js";
import { argumentsOf, functionName, unwrap, type Call } from "../syntax/nodes.js";
import { spanOf } from "../syntax/tokens.js";
import type { Context } from "./context.js";
import { bindAsJson } from "./json-paths.js";
import { BLOB, isWithin, oneOf, type JsonArgument, type Value } from "./value.js";

export const makesJson = (name: string): boolean => /^jsonb?_(group_)?(array|object)$/.test(name);

export function jsonArgument(expr: Expr, value: Value, context: Context): JsonArgument {
  if (value.classes?.length && isWithin(value, BLOB) && value.meaning?.kind !== "json")
    context.report(meaningMessages.blobInJson(context.labelOf(expr)), expr);
  if (bindAsJson(value, context)) context.edits.wrap(spanOf(expr), "json(", ")");
  return { value, site: { expr, parsed: context.parsed } };
}

function structureOf(name: string, args: readonly JsonArgument[]): MadeJson<JsonArgument> | undefined {
  if (name.endsWith("group_array")) return { kind: "array", item: args[0]! };
  if (name.endsWith("group_object")) return { kind: "record", value: args[1]! };
  if (name.endsWith("array")) return { kind: "tuple", items: args };
  if (args.length % 2 === 1) return undefined;
  const keys = args.filter((_, at) => at % 2 === 0).map(({ site }) => unwrap(site!.expr));
  const values = args.filter((_, at) => at % 2 === 1);
  if (!keys.every((key) => key.type === "StringLiteral"))
    return {
      kind: "record",
      value: values.length === 1 ? values[0]! : { value: oneOf(values.map(({ value }) => value)) },
    };
  const entries = keys.map((key, at) => ({ key: key.value, keySpan: spanOf(key), value: values[at]! }));
  // Of two equal keys, a parser keeps the last.
  return { kind: "object", entries: [...new Map(entries.map((entry) => [entry.key, entry])).values()] };
}

/** Adds the structure of the JSON that a call makes to its result. */
export function withMadeJson(call: Call, values: readonly Value[], result: Value, context: Context): Value {
  const args = argumentsOf(call).map((expr, at) => jsonArgument(expr, values[at]!, context));
  return { ...result, meaning: { ...ANY_JSON, derived: true }, json: structureOf(functionName(call), args) };
}
