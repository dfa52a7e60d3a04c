// What the rest of the compiler is told of a value.

import type { Inferred } from "../../meaning/inferred.js";
import type { MadeJson, MemberType, ValueType } from "../analysis.js";
import { spanOf } from "../syntax/tokens.js";
import type { Context } from "./context.js";
import { isJsonAlready } from "./json-members.js";
import { mayLoseDigits } from "./json-writes.js";
import { meaningOf } from "./meanings.js";
import { isBareParameter, originOf, toRef, type JsonArgument, type Value } from "./value.js";

function memberType({ value, site }: JsonArgument, context: Context): MemberType {
  const span = site?.parsed === context.parsed ? spanOf(site.expr) : undefined;
  const isQuoted = value.origins.length > 0 && !value.arms;
  return {
    ...valueType(value, context),
    ...(span && { span }),
    nesting: site && isJsonAlready(site.expr) ? "json" : isQuoted ? "string" : "either",
    mayLoseDigits: mayLoseDigits(value, context),
  };
}

function madeType(made: MadeJson<JsonArgument>, context: Context): MadeJson<MemberType> {
  switch (made.kind) {
    case "array":
      return { kind: "array", item: memberType(made.item, context) };
    case "record":
      return { kind: "record", value: memberType(made.value, context) };
    case "tuple":
      return { kind: "tuple", items: made.items.map((item) => memberType(item, context)) };
    case "object":
      return {
        kind: "object",
        entries: made.entries.map(({ key, keySpan, value }) => ({
          key,
          ...(keySpan && value.site?.parsed === context.parsed && { keySpan }),
          value: memberType(value, context),
        })),
      };
  }
}

/** A parameter that is only passed through comes back as it was bound, which may be as a column that it meets. */
function meaningOfEcho(value: Value, context: Context): Inferred | undefined {
  const meaning = meaningOf(value, context);
  const column = context.expectations.get(value.parameters[0]!)?.column;
  const met = column && context.world.options.meaningOf?.(column);
  if (met && (met.kind === meaning?.kind || met.kind === "converter")) return undefined;
  if (meaning?.kind === "time" && meaning.unit === "open") return { kind: "time", unit: "milliseconds", derived: true };
  // An enum may be bound by name, and a converted boolean as 0 or 1.
  return meaning?.kind === "converter" || (meaning?.kind === "choice" && meaning.names) ? undefined : meaning;
}

export function valueType(value: Value, context: Context): ValueType {
  const origin = originOf(value);
  const meaning = isBareParameter(value) ? meaningOfEcho(value, context) : meaningOf(value, context);
  return {
    classes: value.classes,
    nullability: value.nullability,
    ...(origin ? { origin } : value.origins.length > 0 && { mixedOrigins: value.origins.map(toRef) }),
    ...(meaning && { meaning }),
    ...(value.arms && { arms: value.arms.map((arm) => valueType(arm, context)) }),
    ...(value.json && { json: madeType(value.json, context) }),
  };
}
