// What the rest of the compiler is told of a value.

import type { MadeJson, MemberType, ValueType } from "../analysis.js";
import { spanOf } from "../syntax/tokens.js";
import type { Context } from "./context.js";
import { isJsonAlready } from "./json-members.js";
import { mayLoseDigits } from "./json-writes.js";
import { meaningOf } from "./meanings.js";
import { originOf, toRef, type JsonArgument, type Value } from "./value.js";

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

export function valueType(value: Value, context: Context): ValueType {
  const origin = originOf(value);
  // A parameter that is only passed through comes back in whatever form it was bound.
  const isEcho = value.parameters.length > 0 && !value.computed && !origin && value.openTimes.length === 0;
  const meaning = isEcho && value.meaning?.kind !== "json" ? undefined : meaningOf(value, context);
  return {
    classes: value.classes,
    nullability: value.nullability,
    ...(origin ? { origin } : value.origins.length > 0 && { mixedOrigins: value.origins.map(toRef) }),
    ...(meaning && { meaning }),
    ...(value.arms && { arms: value.arms.map((arm) => valueType(arm, context)) }),
    ...(value.json && { json: madeType(value.json, context) }),
  };
}
