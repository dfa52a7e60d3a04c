import { literal } from "../../runtime/sql-text/identifier.js";
import { storedValues, type ChoiceMeaning } from "../../runtime/schema/meaning.js";
import type { Computed, Inferred } from "./inferred.js";
import { describeUnit } from "./time-units.js";

/** A string or a number as it is written in SQL. */
export const spellValue = (value: string | number): string =>
  typeof value === "string" ? literal(value) : String(value);

const LISTED_MEMBERS = 8;

/** The stored values of a choice, as SQL. Those of an enum that is stored by number come with their names. */
export function listMembers(choice: ChoiceMeaning): string {
  const members = storedValues(choice).map((value, index) =>
    typeof value === "number" && choice.names ? `${value} (${choice.names[index]})` : spellValue(value),
  );
  return members.slice(0, LISTED_MEMBERS).join(", ") + (members.length > LISTED_MEMBERS ? ", …" : "");
}

const COMPUTED: Readonly<Record<Computed["holds"], string>> = {
  integer: "an integer",
  number: "a number",
  fraction: "a fraction",
  digits: "digits as text",
  text: "text",
  blob: "a blob",
};

/** A noun phrase, such as "a time in seconds". */
export function describeMeaning(meaning: Inferred): string {
  if (meaning.wasNumber && meaning.kind !== "time") return "a number";
  switch (meaning.kind) {
    case "time":
      return describeUnit(meaning.unit) + (meaning.asText && !meaning.wasNumber ? ", as text" : "");
    case "choice":
      return meaning.derived
        ? `one of ${listMembers(meaning)}`
        : meaning.typeName + (meaning.byName ? ", by name" : "");
    case "json":
      return "JSON text";
    case "converter":
      return `what the converter "${meaning.member}" stores`;
    case "literal":
      return typeof meaning.value === "string" ? "text" : Number.isInteger(meaning.value) ? "a number" : "a fraction";
    case "computed":
      return meaning.timePart ? "a part of a time, as text" : COMPUTED[meaning.holds];
    case "untyped":
      return meaning.only?.join(" or ") ?? "any value";
    case "boolean":
    case "blob":
      return `a ${meaning.kind}`;
    default:
      return meaning.brand?.name ?? (meaning.kind === "string" ? "text" : `a ${meaning.kind}`);
  }
}
