// SQLite converts between text and numbers where a value meets a column. Meanings are judged after that.

import { storedValues } from "../../runtime/schema/meaning.js";
import type { Affinity } from "../../runtime/schema/schema.js";
import { computedAs, spellsNumber, type Inferred } from "./inferred.js";
import { scaleOf } from "./time-units.js";

export type Kind = "number" | "text" | "blob";

const isNumeric = (affinity: Affinity | undefined): boolean =>
  affinity === "INTEGER" || affinity === "REAL" || affinity === "NUMERIC";

/** What SQLite sees in a value. It orders every number before every text, and finds none equal to one. */
export function kindsOf(meaning: Inferred): readonly Kind[] | undefined {
  const kindOf = (value: string | number): Kind => (typeof value === "string" ? "text" : "number");
  switch (meaning.kind) {
    case "string":
    case "json":
      return ["text"];
    case "blob":
      return ["blob"];
    case "time":
      return meaning.unit === "open" ? undefined : [scaleOf(meaning.unit) && !meaning.asText ? "number" : "text"];
    case "choice":
      return storedValues(meaning).map(kindOf);
    case "literal":
      return [kindOf(meaning.value)];
    case "computed":
      return [meaning.holds === "blob" ? "blob" : /^(text|digits)$/.test(meaning.holds) ? "text" : "number"];
    case "converter":
      return kindsOf(meaning.stored);
    case "untyped":
      return meaning.only?.flatMap((kind) => kindsOf({ kind })!);
    default:
      return ["number"];
  }
}

function toNumber(meaning: Inferred): Inferred | undefined {
  const convert = (value: string | number) => (typeof value === "string" && spellsNumber(value) ? +value : value);
  switch (meaning.kind) {
    case "literal":
      return { ...meaning, value: convert(meaning.value) };
    case "time":
      return { ...meaning, asText: false };
    case "choice":
      return meaning.byName ? meaning : { ...meaning, values: meaning.values.map(convert) };
    case "computed":
      if (meaning.holds === "digits") {
        const isWhole = meaning.timePart && !meaning.timePart.sample.includes(".");
        return { ...meaning, holds: isWhole ? "integer" : "number" };
      }
      // Other text may or may not spell a number.
      return meaning.holds === "text" && !meaning.timePart ? undefined : meaning;
    default:
      return meaning;
  }
}

function toText(meaning: Inferred): Inferred {
  if (meaning.kind === "choice") return meaning.byName ? meaning : { ...meaning, values: meaning.values.map(String) };
  if (!kindsOf(meaning)?.every((kind) => kind === "number")) return meaning;
  if (meaning.kind === "literal") return { ...meaning, value: String(meaning.value), wasNumber: true };
  return { ...(meaning.kind === "time" ? { ...meaning, asText: true } : computedAs("digits")), wasNumber: true };
}

/** What a value becomes when it is stored in a column of that affinity. */
export function withAffinity(meaning: Inferred, affinity: Affinity | undefined): Inferred | undefined {
  return isNumeric(affinity) ? toNumber(meaning) : affinity === "TEXT" ? toText(meaning) : meaning;
}

/** The affinity that SQLite applies to one side of a comparison. Only columns and casts have one of their own. */
export function appliedAffinity(own: Affinity | undefined, other: Affinity | undefined): Affinity | undefined {
  if (isNumeric(other)) return isNumeric(own) ? undefined : other;
  return own === undefined ? other : undefined;
}
