import { storedValues, type Brand } from "../../runtime/schema/meaning.js";
import { kindsOf } from "./affinity.js";
import { jsonMisfit } from "./fit-json.js";
import { isMember, literalMisfit } from "./fit-literal.js";
import { timeMisfit } from "./fit-time.js";
import { isPlain, type Choice, type Inferred } from "./inferred.js";
import { certain, doubtful, type Misfit, type Use } from "./misfit.js";
import { isTextUnit } from "./time-units.js";

/**
 * Decides whether two meanings fit, and says why not. Comparisons, assignments, the arms of a choice, parameters,
 * results and defaults all ask here, after SQLite's affinity has been applied. An unknown meaning fits everything.
 */
export function misfitOf(wanted: Inferred | undefined, given: Inferred | undefined, use: Use): Misfit | undefined {
  if (!wanted || !given) return undefined;
  if (use !== "stored" && RANKS.indexOf(given.kind) < RANKS.indexOf(wanted.kind)) return misfitOf(given, wanted, use);
  if (wanted.kind === "literal") return undefined;
  if (areUnrelated(wanted, given))
    return { reason: "unrelated", isCertain: use === "stored" && wouldBeUnreadable(wanted) };
  if (wanted.kind === "converter" && given.kind === "converter") return undefined;
  // What a converter stores may be anything, so a literal or a computation of its kind is believed.
  if (wanted.kind === "converter") {
    const isUnchecked = use === "stored" && (isPlain(given) || given.wasNumber);
    return kindMisfit(wanted.stored, given, use) ?? (isUnchecked ? doubtful("unchecked") : undefined);
  }
  if (given.kind === "converter") return misfitOf(wanted, given.stored, use);
  if (given.kind === "literal") return literalMisfit(wanted, given, use);
  if (wanted.kind === "time" && given.kind === "time") return timeMisfit(wanted, given, use);
  if (wanted.kind === "time" && given.kind === "computed" && given.timePart)
    return timePartMisfit(wanted, given.timePart.sample, use);
  return kindMisfit(wanted, given, use) ?? sameKindMisfit(wanted, given, use);
}

/** Of two that are compared, the one that says more sets the standard. */
const RANKS: readonly Inferred["kind"][] = [
  "time",
  "choice",
  "boolean",
  "json",
  "converter",
  "bigint",
  "number",
  "string",
  "blob",
  "untyped",
  "computed",
  "literal",
];

const isSpecific = ({ kind }: Inferred): boolean => RANKS.indexOf(kind) <= RANKS.indexOf("converter");
const isTextTime = (meaning: Inferred): boolean => meaning.kind === "time" && isTextUnit(meaning.unit);
const wouldBeUnreadable = (wanted: Inferred): boolean =>
  wanted.kind === "choice" || wanted.kind === "json" || isTextTime(wanted);

function areUnrelated(left: Inferred, right: Inferred): boolean {
  if (!isSpecific(left) || !isSpecific(right) || left.derived || right.derived) return false;
  if (left.kind === "converter" && right.kind === "converter") return left.member !== right.member;
  const isFlag = ({ kind }: Inferred): boolean => kind === "boolean" || kind === "choice";
  return left.kind !== right.kind && !(isFlag(left) && isFlag(right));
}

/** A year or an hour is no time, though a year and its month can be ordered against a time in text. */
function timePartMisfit(wanted: Inferred, sample: string, use: Use): Misfit | undefined {
  return isTextTime(wanted) ? literalMisfit(wanted, { kind: "literal", value: sample }, use) : certain("kind");
}

function kindMisfit(wanted: Inferred, given: Inferred, use: Use): Misfit | undefined {
  const [left, right] = [kindsOf(wanted), kindsOf(given)];
  const isNumberAsTime = isTextTime(wanted) && given.wasNumber;
  if (!isNumberAsTime && (!left || !right || left.some((kind) => right.includes(kind)))) return undefined;
  // A string may spell a number, and a plain column may hold what another tool put there.
  if (use === "stored") return given.kind === "string" && !left!.includes("blob") ? doubtful("kind") : certain("kind");
  const saysMore = (meaning: Inferred): boolean =>
    isSpecific(meaning) || (meaning.kind === "computed" && meaning.timePart !== undefined);
  return { reason: "kind", isCertain: [wanted, given].some(saysMore) && ![wanted, given].some(isPlain) };
}

function sameKindMisfit(wanted: Inferred, given: Inferred, use: Use): Misfit | undefined {
  const isStored = use === "stored";
  switch (wanted.kind) {
    case "choice":
      if (given.kind === "choice") return choiceMisfit(wanted, given, use);
      if (given.kind === "boolean") {
        const isEnum = !given.derived && wanted.enumName !== undefined && choiceMisfit(ZERO_OR_ONE, wanted, "stored");
        return choiceMisfit(wanted, ZERO_OR_ONE, use) ?? (isEnum ? doubtful("otherType") : undefined);
      }
      return isStored && given.kind !== "untyped" ? doubtful("unchecked") : undefined;
    case "boolean":
      if (given.kind === "choice" && !given.derived)
        return choiceMisfit(ZERO_OR_ONE, given, use) && doubtful("otherType");
      // Such a number reads as true, but fails the test `= 1`.
      if (isStored && given.kind === "choice" && !given.values.every((value) => isMember(ZERO_OR_ONE, value)))
        return doubtful("unchecked");
      return isStored ? fractionMisfit(given) : undefined;
    case "json":
      if (given.kind === "json") return isStored ? jsonMisfit(wanted.shape, given.shape) : undefined;
      return isStored && (given.kind === "string" || given.wasNumber) ? doubtful("unchecked") : undefined;
    case "time":
      return isStored && given.kind === "string" ? doubtful("unchecked") : undefined;
    case "string":
    case "number":
    case "bigint":
      if ("brand" in given && areOtherBrands(wanted.brand, given.brand, use)) return doubtful("otherType");
      if (use === "ordered") return given.wasNumber ? doubtful("orderedAsText") : undefined;
      if (isStored && wanted.kind === "bigint") return fractionMisfit(given);
      return isStored && wanted.kind === "number" && given.kind === "bigint" ? doubtful("range") : undefined;
    default:
      return undefined;
  }
}

const ZERO_OR_ONE: Choice = { kind: "choice", typeName: "boolean", values: [0, 1] };

function fractionMisfit(given: Inferred): Misfit | undefined {
  if (given.kind === "computed" && given.holds === "fraction") return certain("fraction");
  const mayBeFraction = given.kind === "computed" ? given.holds === "number" : given.kind === "number" && !given.whole;
  return mayBeFraction ? doubtful("fraction") : undefined;
}

function areOtherBrands(wanted: Brand | undefined, given: Brand | undefined, use: Use): boolean {
  if (!wanted || !given) return false;
  const refines = (narrow: Brand, wide: Brand): boolean => wide.tags.every((tag) => narrow.tags.includes(tag));
  return !refines(given, wanted) && (use === "stored" || !refines(wanted, given));
}

/** Two modules may each have an enum of one name. They differ then in the value of a member. */
function areOtherEnums(wanted: Choice, given: Choice): boolean {
  if (wanted.enumName === undefined || given.enumName === undefined) return false;
  const hasMoved = (name: string, index: number): boolean => {
    const value = wanted.values[wanted.names!.indexOf(name)];
    return value !== undefined && String(value) !== String(given.values[index]);
  };
  return wanted.enumName !== given.enumName || given.names!.some(hasMoved);
}

function choiceMisfit(wanted: Choice, given: Choice, use: Use): Misfit | undefined {
  const values = storedValues(given).filter((value) => use !== "stored" || !given.excluded?.includes(value));
  const strangers = values.filter((value) => !isMember(wanted, value));
  if (use === "stored" && values.length > 0 && strangers.length === values.length) return certain("moreMembers");
  const sharesName = !wanted.names || !given.names || wanted.names.some((name) => given.names!.includes(name));
  if (areOtherEnums(wanted, given)) return doubtful(sharesName ? "otherType" : "unrelated");
  if (use === "stored")
    return strangers.length > 0 || (given.flags && !wanted.flags) ? doubtful("moreMembers") : undefined;
  return use === "equated" && !given.flags && strangers.length === values.length ? doubtful("unrelated") : undefined;
}
