import { nullReasons } from "../../diagnostics/sql-messages.js";
import type { Scale } from "../analysis.js";
import { argumentsOf, functionName, unwrap, type Call } from "../syntax/nodes.js";
import { dateFeatures } from "../versions.js";
import { classesOfCall, type FunctionType } from "./functions.js";
import { expectScales } from "./scales.js";
import type { Scope } from "./scope.js";
import { computed, INTEGER, NEVER, possible, strict, UNKNOWN, type Value } from "./value.js";

export const isDateFunction = (name: string): boolean =>
  /^(date|time|datetime|julianday|unixepoch|strftime)$/.test(name);

function scaleTaken(modifiers: readonly (string | undefined)[]): Scale {
  const has = (modifier: string): boolean => modifiers.some((each) => each?.toLowerCase() === modifier);
  return has("unixepoch") ? "seconds" : has("julianday") ? "julian day" : "text";
}

function scalesGiven(name: string, format: string | undefined): Scale[] {
  if (name === "unixepoch" || (name === "strftime" && format === "%s")) return ["seconds"];
  if (["date", "time", "datetime"].includes(name)) return ["text"];
  return name === "julianday" ? ["julian day"] : [];
}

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
  const time = values[name === "strftime" ? 1 : 0];
  if (time) expectScales(context, time, [scaleTaken(texts)]);
  const scales = scalesGiven(name, texts[0]);
  if (!texts.every((text) => text !== undefined)) return { ...strict(classes, values, UNKNOWN), scales };

  const [row] = context.world.engine.rows(`SELECT ${name}(${texts.map(() => "?").join()}) AS result`, texts);
  const nullability = !row ? UNKNOWN : row["result"] === null ? possible(nullReasons.constant(name)) : NEVER;
  return { ...computed(classes, nullability), scales };
}
