import { ANY_JSON } from "../../../runtime/schema/meaning.js";
import { argumentsOf, functionName, type Call } from "../syntax/nodes.js";
import type { Context } from "./context.js";
import { changesJson, inferJsonChange } from "./json-changes.js";
import { makesJson, withMadeJson } from "./json-made.js";
import { bindAsJson, inferExtraction, resolvePath } from "./json-paths.js";
import { inferJsonText } from "./json-writes.js";
import type { Value } from "./value.js";

export const isJsonFunction = (name: string): boolean => name.startsWith("json");

/** Adds what is known of its JSON to the `result` of a JSON function. */
export function inferJsonCall(call: Call, values: readonly Value[], result: Value, context: Context): Value {
  const name = functionName(call);
  const args = argumentsOf(call);
  if (makesJson(name)) return withMadeJson(call, values, result, context);
  if (changesJson(name)) return inferJsonChange(call, values, result, context);
  if (args.length === 0) return result;
  if (name === "json" || name === "jsonb") return inferJsonText(call, values[0]!, result, context);
  if (name === "json_quote") return { ...result, meaning: { ...ANY_JSON, derived: true } };

  const document = { value: values[0]!, place: args[0]! };
  if (name.endsWith("_extract") && args.length === 2)
    return inferExtraction(`${name}()`, document, { value: values[1]!, place: args[1]! }, context);
  bindAsJson(document.value, context);
  if (/_(extract|type|array_length)$/.test(name))
    for (const path of args.slice(1)) resolvePath(document, path, context);
  return result;
}
