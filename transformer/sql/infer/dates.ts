import { nullReasons } from "../../diagnostics/sql-messages.js";
import { argumentsOf, functionName, unwrap, type Call } from "../syntax/nodes.js";
import { dateFeatures } from "../versions.js";
import { classesOfCall, type FunctionType } from "./functions.js";
import type { Scope } from "./scope.js";
import { computed, INTEGER, NEVER, possible, strict, UNKNOWN, type Value } from "./value.js";

export const isDateFunction = (name: string): boolean =>
  /^(date|time|datetime|julianday|unixepoch|strftime)$/.test(name);

/** These give NULL for a value that is no date, which a type cannot rule out. On literals, SQLite is asked. */
export function inferDateCall(call: Call, type: FunctionType, values: readonly Value[], { context }: Scope): Value {
  const name = functionName(call);
  const args = argumentsOf(call).map(unwrap);
  const texts = args.map((arg) => (arg.type === "StringLiteral" ? arg.value : undefined));
  args.forEach((arg, index) => {
    for (const feature of dateFeatures(texts[index] ?? "")) context.uses(feature, arg);
  });
  const mayHaveFraction = texts.some((text, index) => (text === undefined ? index > 0 : /^subsec/i.test(text)));
  const classes = name === "unixepoch" && !mayHaveFraction ? INTEGER : classesOfCall(type, values);
  if (!texts.every((text) => text !== undefined)) return strict(classes, values, UNKNOWN);

  const [row] = context.world.engine.rows(`SELECT ${name}(${texts.map(() => "?").join()}) AS result`, texts);
  return computed(classes, !row ? UNKNOWN : row["result"] === null ? possible(nullReasons.constant(name)) : NEVER);
}
