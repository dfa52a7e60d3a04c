import { computedAs, type Inferred } from "../../meaning/inferred.js";
import { isTextUnit } from "../../meaning/time-units.js";
import { functionName, type Call } from "../syntax/nodes.js";
import { isNonZero, keepingUnit } from "./arithmetic.js";
import type { Context } from "./context.js";
import { meaningOfCurrent } from "./dates.js";
import { meaningOf } from "./meanings.js";
import { isDigits } from "./operators.js";
import { checkIntegerDivision } from "./traps.js";
import { isWhole, isWithin, NUMBER, type Value } from "./value.js";

/** For the functions that keep something of what their argument means. */
export function withMeaning(call: Call, values: readonly Value[], result: Value, context: Context): Value {
  const name = functionName(call);
  const [subject, digits] = values;
  if (!subject) return { ...result, meaning: name.startsWith("current_") ? meaningOfCurrent(name) : undefined };
  const { untypedNumber, integerDivision } = subject;
  switch (name) {
    case "abs": {
      const meaning = computedAs(isWhole(subject) ? "integer" : "number");
      return { ...result, nonZero: isNonZero(subject), meaning, untypedNumber, integerDivision };
    }
    case "round":
    case "ceil":
    case "ceiling":
    case "floor":
    case "trunc": {
      // Rounding down is the one thing that a division of integers has done already.
      if (name !== "floor" && name !== "trunc") checkIntegerDivision(subject, context);
      const whole = !digits || digits.constant === 0 || isWhole(subject);
      const kept = keepingUnit(subject, { ...result, meaning: computedAs(whole ? "integer" : "fraction") }, context);
      return { ...kept, meaning: { ...kept.meaning!, whole } };
    }
    case "substr":
    case "substring":
    case "trim":
    case "ltrim":
    case "rtrim":
    case "replace":
    case "printf":
    case "format":
      return { ...result, meaning: meaningOfText(name, values, context) };
    default:
      return result;
  }
}

/** Text that is cut out of a time or a number is often read as a number in turn. */
function meaningOfText(
  name: string,
  [subject, start, length]: readonly Value[],
  context: Context,
): Inferred | undefined {
  const meaning = meaningOf(subject!, context);
  if (name === "printf" || name === "format")
    return meaning?.kind === "literal" && /^(%[-+0]*\d*(\.\d+)?[dif]|[\d.])+$/.test(String(meaning.value))
      ? computedAs("digits")
      : undefined;
  const isTextTime = meaning?.kind === "time" && isTextUnit(meaning.unit);
  if (isTextTime && name.startsWith("substr") && start?.constant === 1 && length?.constant === 10)
    return { kind: "time", unit: "day", derived: true };
  const isCutFromTime = name.startsWith("substr") && (isTextTime || (meaning?.kind === "computed" && meaning.timePart));
  // Which part it is, digits or not, is not followed.
  if (isCutFromTime) return { kind: "untyped" };
  return isDigits(subject!) || (isWithin(subject!, NUMBER) && subject!.classes!.length > 0)
    ? computedAs("digits")
    : undefined;
}
