// The part of `misfitOf` for a literal, whose very value is known.

import { storedValues, type ChoiceMeaning } from "../../runtime/schema/meaning.js";
import { readDate, readDateSeconds, readDateText } from "../../runtime/values/dates.js";
import { kindsOf } from "./affinity.js";
import { jsonMisfit } from "./fit-json.js";
import { timeMisfit } from "./fit-time.js";
import { spellsNumber, type Inferred, type Literal, type Time } from "./inferred.js";
import { shapeOfText } from "./json-shapes.js";
import { certain, doubtful, type Misfit, type Use } from "./misfit.js";
import { unitOfDateArgument } from "./time-sql.js";
import { isTextUnit, unitOfText, type Unit } from "./time-units.js";

type Given = Literal & Inferred;

export function isMember(choice: ChoiceMeaning, value: string | number): boolean {
  if (!choice.flags || typeof value === "string") return storedValues(choice).includes(value);
  const bits = choice.values.reduce<bigint>((all, each) => all | BigInt(each), 0n);
  return Number.isInteger(value) && (BigInt(value) & ~bits) === 0n;
}

/** The unit in which a number is a time between 2001 and 2100. */
export function likelyUnitOf(value: number): Unit | undefined {
  if (value >= 1e9 && value < 4.1e9) return "seconds";
  return value >= 1e12 && value < 4.1e12 ? "milliseconds" : undefined;
}

function isReadableTime(value: string | number, unit: Unit): boolean {
  const read = isTextUnit(unit) ? readDateText : unit === "seconds" ? readDateSeconds : readDate;
  try {
    read(value, "");
    return true;
  } catch {
    return false;
  }
}

function numericTimeMisfit(wanted: Time & Inferred, { value }: Given, use: Use): Misfit | undefined {
  if (typeof value === "string") {
    if (wanted.asText && spellsNumber(value)) return undefined;
    return certain(unitOfDateArgument(value) ? "timeUnit" : "kind");
  }
  if (wanted.asText) return certain("kind");
  if (use === "stored" && !isReadableTime(value, wanted.unit)) return certain("notAMember");
  // A duration can have any size.
  const likely = wanted.shifted || typeof wanted.unit !== "string" ? undefined : likelyUnitOf(value);
  return likely && likely !== wanted.unit ? doubtful("doubtfulTime") : undefined;
}

function textTimeMisfit(wanted: Time, { value }: Given, use: Use): Misfit | undefined {
  if (typeof value === "number") return certain("kind");
  const unit = unitOfText(value);
  if (use === "stored" && (spellsNumber(value) || !isReadableTime(value, wanted.unit))) return certain("notAMember");
  if (unit) return timeMisfit(wanted, { kind: "time", unit, derived: true, sample: value }, use);
  // A time of day alone reads as one in the year 2000.
  if (use === "stored" && !/^\d{4}-/.test(value)) return doubtful("unchecked");
  if (use === "stored" || (use === "ordered" && /^\d{4}(-|$)/.test(value))) return undefined;
  // Such a test asks whether there is a time at all, or sets a bound that sorts before or after the times.
  const mayBeMeant = /^(0?|0000-00-00.*)$/.test(value) || (use === "ordered" && /^(\d{1,3}|\D)$/.test(value));
  return mayBeMeant ? doubtful("notAMember") : certain("kind");
}

function choiceMisfit(wanted: ChoiceMeaning, given: Given, use: Use): Misfit | undefined {
  const { value, wasNumber } = given;
  if (isMember(wanted, value)) return undefined;
  const isOfKind = (member: string | number): boolean =>
    typeof member === typeof value && (!wasNumber || spellsNumber(String(member)));
  if (!storedValues(wanted).some(isOfKind)) return certain("kind");
  return use === "ordered" ? undefined : { reason: "notAMember", isCertain: use === "stored" };
}

function jsonLiteralMisfit(wanted: Inferred & { kind: "json" }, { value }: Given, use: Use): Misfit | undefined {
  if (typeof value === "number" && use !== "stored") return certain("kind");
  const shape = shapeOfText(String(value));
  if (!shape) return use === "ordered" ? undefined : { reason: "notAMember", isCertain: use === "stored" };
  // Such a value still reads, and often stands in until the real one is written.
  const misfit = use === "stored" ? jsonMisfit(wanted.shape, shape) : undefined;
  return misfit && { ...misfit, isCertain: false };
}

export function literalMisfit(wanted: Inferred, given: Given, use: Use): Misfit | undefined {
  const { value } = given;
  if (wanted.kind === "time") {
    if (wanted.unit === "open") return undefined;
    return (isTextUnit(wanted.unit) ? textTimeMisfit : numericTimeMisfit)(wanted, given, use);
  }
  if (wanted.kind === "choice") return choiceMisfit(wanted, given, use);
  if (wanted.kind === "json") return jsonLiteralMisfit(wanted, given, use);

  const sample = wanted.kind === "computed" ? wanted.timePart?.sample : undefined;
  if (kindsOf(wanted)?.includes(kindsOf(given)![0]!) === false)
    return { reason: "kind", isCertain: use === "stored" || wanted.kind === "boolean" || sample !== undefined };
  if (use === "ordered") return given.wasNumber && wanted.kind === "string" ? doubtful("orderedAsText") : undefined;
  const needsInteger = wanted.kind === "boolean" || wanted.kind === "bigint";
  if (use === "stored" && needsInteger && !Number.isInteger(value)) return certain("fraction");
  if (wanted.kind === "boolean" && value !== 0 && value !== 1) return doubtful("notAMember");
  // The month of May is '05', not '5'.
  const isUnpadded =
    typeof value === "string" && /^\d+ \d+$/.test(`${sample} ${value}`) && sample!.length !== value.length;
  return isUnpadded ? doubtful("notAMember") : undefined;
}
