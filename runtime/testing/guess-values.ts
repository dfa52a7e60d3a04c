// An old schema does not always say what its columns held: it may record no meanings, or a converter, or a `string`
// that a later version narrows. A migration must not be blamed for values that no real row had, so it gets several tries.

import { includesMeaning } from "../schema/compare-meanings.js";
import type { Meaning } from "../schema/meaning.js";
import type { AnyColumn } from "../schema/schema.js";
import type { SqlValue } from "../types.js";
import { readValue } from "./read-columns.js";
import { commonForms, plainValue, sampleValue, type Sample } from "./sample-values.js";

/**
 * What stands for a value that the old schema leaves open: one of its affinity, one that the present declaration
 * takes, or always the first of those. The last two also vary the plain values, which shows what depends on them.
 */
export const GUESSES = ["plain", "declared", "firstDeclared"] as const;
export type Guess = (typeof GUESSES)[number];

export interface Guessing {
  readonly guess: Guess;
  readonly converters: object;
  /** The declared column that an old one becomes. */
  successorOf(column: AnyColumn): AnyColumn | undefined;
}

/** The declared meaning, if the old values may have had it all along. */
function possibleMeaning({ meaning, type, storedAs }: AnyColumn, next: AnyColumn | undefined): Meaning | undefined {
  if (!next?.meaning || next.type !== type) return undefined;
  if (!meaning) return next.storedAs === storedAs ? next.meaning : undefined;
  if (meaning.kind === "string")
    return ["choice", "time", "json"].includes(next.meaning.kind) ? next.meaning : undefined;
  // Nothing speaks for one unit of time in a number.
  const isNarrowed =
    meaning.kind === "number" && next.meaning.kind !== "time" && includesMeaning(meaning, next.meaning);
  return isNarrowed && next.meaning.kind !== "number" ? next.meaning : undefined;
}

/** Whether the guesses give a column different values. */
export function isOpen(column: AnyColumn, { successorOf }: Pick<Guessing, "successorOf">): boolean {
  const { meaning } = column;
  return !meaning || meaning.kind === "converter" || possibleMeaning(column, successorOf(column)) !== undefined;
}

/** The meaning that a column's values get under a guess. */
export function guessedMeaning(column: AnyColumn, { guess, successorOf }: Guessing): Meaning | undefined {
  return (guess === "plain" ? undefined : possibleMeaning(column, successorOf(column))) ?? column.meaning;
}

export function guessValue(column: AnyColumn, sample: Sample, guessing: Guessing, isKey: boolean): SqlValue {
  const { guess, converters } = guessing;
  const meaning = guessedMeaning(column, guessing);
  const variant = meaning !== column.meaning && guess === "firstDeclared" ? 0 : sample.variant;
  // A migration may name a row by its number.
  const isVaried = guess !== "plain" && !(isKey && column.type === "INTEGER");
  const varied = { row: sample.row + (isVaried ? 3 : 0), variant };
  if (!meaning) return plainValue(column, varied.row);
  if (meaning.kind !== "converter")
    return sampleValue(meaning, column, column.meaning ? { ...sample, variant } : varied);

  const accepts = (value: SqlValue): boolean => {
    try {
      readValue(value, meaning, column.name, converters);
      return true;
    } catch {
      return false;
    }
  };
  const isStillDeclared = Reflect.has(converters, meaning.member);
  const forms = isStillDeclared ? [sampleValue(meaning, column, sample), ...commonForms(sample.row)] : [];
  return forms.find(accepts) ?? sampleValue(meaning, column, varied);
}
