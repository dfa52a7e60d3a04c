// Turns a misfit between two values in SQL into a problem, with the SQL that mends it where there is one.

import { storedValues, type ChoiceMeaning } from "../../runtime/schema/meaning.js";
import type { DiagnosticName } from "../diagnostics/catalogue.js";
import { meaningAdvice as advice, meaningCauses as causes, withFix } from "../diagnostics/meaning-messages.js";
import { nearestName } from "../diagnostics/nearest-name.js";
import { problem, type Problem } from "../diagnostics/problem.js";
import { kindsOf } from "./affinity.js";
import { describeMeaning, listMembers, spellValue } from "./describe.js";
import { misfitOf } from "./fit.js";
import { likelyUnitOf } from "./fit-literal.js";
import { spellsNumber, type Inferred, type Literal, type Time } from "./inferred.js";
import type { Misfit, Use } from "./misfit.js";
import { convertTime, unitOfDateArgument } from "./time-sql.js";
import { describeUnit, isSameUnit, scaleOf } from "./time-units.js";

/** A value that takes part in a misfit. */
export interface Operand {
  /** Its SQL, or the name of its column. */
  readonly label: string;
  readonly meaning: Inferred;
}

function diagnosticFor({ reason, isCertain }: Misfit, use: Use): DiagnosticName {
  if (reason === "timeUnit") return "WRONG_TIME_UNIT";
  if (reason === "doubtfulTime") return "DOUBTFUL_TIME";
  if (reason === "jsonShape") return isCertain ? "JSON_MISMATCH" : "DOUBTFUL_JSON";
  if (isCertain) return use === "stored" ? "UNREADABLE_VALUE" : "WRONG_KIND";
  if (reason === "otherType" || reason === "unrelated") return "MIXED_TYPES";
  if (use === "stored") return "UNCHECKED_VALUE";
  return reason === "notAMember" ? "UNKNOWN_MEMBER" : "MIXED_KINDS";
}

/** The stored value that a literal was most likely meant to be: by its name, by its value, or by its spelling. */
function intendedMember(choice: ChoiceMeaning, { value }: Literal): string | number | undefined {
  const text = String(value);
  const spellings = [choice.names ?? [], choice.values.map(String)];
  for (const find of [(all: readonly string[]) => all.find((each) => each === text), nearestTo(text)]) {
    for (const all of spellings) {
      const found = find(all);
      if (found !== undefined) return storedValues(choice)[all.indexOf(found)];
    }
  }
  return undefined;
}

const nearestTo = (text: string) => (all: readonly string[]) =>
  spellsNumber(text) ? undefined : nearestName(text, all);

function timeFix(wanted: Time, { label, meaning }: Operand): string | undefined {
  if (meaning.kind === "literal") {
    const { value } = meaning;
    const number = typeof value === "number" || spellsNumber(value) ? Number(value) : undefined;
    if (number !== undefined && wanted.asText) return undefined;
    const unit = number === undefined ? unitOfDateArgument(String(value)) : likelyUnitOf(number);
    if (!unit) return undefined;
    return convertTime(number === undefined ? label : String(number), unit, wanted.unit);
  }
  if (meaning.kind !== "time") return undefined;
  return isSameUnit(meaning.unit, wanted.unit) && meaning.sample === undefined
    ? undefined
    : convertTime(label, meaning.unit, wanted.unit);
}

const hasBigint = (meaning: Inferred): boolean => meaning.kind === "computed" && meaning.hasBigint === true;

/** The SQL to put in place of the given value. */
function fixFor({ reason }: Misfit, { meaning: wanted }: Operand, given: Operand): string | undefined {
  const { label, meaning } = given;
  if (reason === "fraction") return hasBigint(meaning) ? undefined : `CAST(round(${label}) AS INTEGER)`;
  const isDigits = meaning.kind === "time" ? meaning.asText : meaning.kind === "computed" && meaning.holds === "digits";
  const wantsNumber = kindsOf(wanted)?.includes("number");
  const converted = wanted.kind === "time" ? timeFix(wanted, given) : undefined;
  if (converted) return converted;
  if (reason === "kind" && isDigits && wantsNumber && !meaning.wasNumber) return `CAST(${label} AS INTEGER)`;
  if (meaning.kind !== "literal") return undefined;

  const text = String(meaning.value);
  if (wanted.kind === "choice") {
    const member = intendedMember(wanted, meaning);
    return member === undefined ? undefined : spellValue(member);
  }
  if (wanted.kind === "boolean" && /^(true|t|yes|y|false|f|no|n)$/i.test(text)) return /^[ty]/i.test(text) ? "1" : "0";
  if (wanted.kind === "json") {
    const value = JSON.stringify(meaning.value);
    return reason === "jsonShape" || misfitOf(wanted, { kind: "literal", value }, "stored")
      ? undefined
      : spellValue(value);
  }
  if (wantsNumber) return reason === "kind" && spellsNumber(text) ? text.trim() : undefined;
  const sample = wanted.kind === "computed" ? wanted.timePart?.sample : undefined;
  if (sample !== undefined) return /^\d+$/.test(text) ? spellValue(text.padStart(sample.length, "0")) : undefined;
  return reason === "kind" && wanted.kind !== "time" ? spellValue(text) : undefined;
}

function causeOf(misfit: Misfit, wanted: Operand, given: Operand, use: Use): string {
  const [target, value] = [wanted, given].map(({ label, meaning }) => ({ label, is: describeMeaning(meaning) }));
  const { meaning } = given;
  if (misfit.reason === "jsonShape") return causes.jsonShape(wanted.label, misfit.detail!);
  if (misfit.reason === "notAMember") return causes.notAMember(value!, target!);
  if (misfit.reason === "orderedAsText") return causes.orderedAsText(value!, target!);
  if (meaning.kind === "literal" && misfit.reason === "doubtfulTime") {
    const unit = typeof meaning.value === "number" ? likelyUnitOf(meaning.value) : unitOfDateArgument(meaning.value);
    return causes.looksLike(value!, target!, describeUnit(unit!));
  }
  if (use !== "stored") return causes.compared(value!, target!);
  const isOpen = !misfit.isCertain && !/^(otherType|unrelated|doubtfulTime)$/.test(misfit.reason);
  return (isOpen ? causes.mayNotFit : causes.stored)(value!, target!);
}

function adviceFor({ reason }: Misfit, wanted: Inferred, given: Inferred, use: Use): string {
  if (reason === "jsonShape") return advice.fitJson;
  if (reason === "range" || (reason === "fraction" && hasBigint(given))) return advice.declareBigint;
  if (reason === "orderedAsText" || (reason === "kind" && given.kind === "string")) return advice.castColumn;
  if (wanted.kind === "choice" && given.kind === "literal") return advice.members(listMembers(wanted));
  if (wanted.kind === "choice" && use === "stored") return advice.mapMembers(listMembers(wanted));
  if (wanted.kind === "boolean" && given.kind === "literal") return advice.members("0, 1");
  if (wanted.kind === "time" && (given.kind === "literal" || !scaleOf(wanted.unit))) return advice.passDate;
  return given.kind === "literal" ? advice.passValue : advice.sameType;
}

/** The problem belongs on the given value, which its `replacement` replaces. `ownAdvice` takes the place of a fix. */
export function explainMisfit(misfit: Misfit, wanted: Operand, given: Operand, use: Use, ownAdvice?: string): Problem {
  const name = diagnosticFor(misfit, use);
  const cause = causeOf(misfit, wanted, given, use);
  if (ownAdvice) return problem(name, `${cause} ${ownAdvice}`);
  const fix = fixFor(misfit, wanted, given);
  return fix === undefined || fix === given.label
    ? problem(name, `${cause} ${adviceFor(misfit, wanted.meaning, given.meaning, use)}`)
    : withFix(name, cause, fix);
}
