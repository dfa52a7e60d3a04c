// The meanings of SQL expressions: those that a column can have, and a few that only a computation gives.

import type { ChoiceMeaning, Meaning, TimeMeaning } from "../../runtime/schema/meaning.js";
import type { Unit } from "./time-units.js";

export interface Literal {
  readonly kind: "literal";
  readonly value: string | number;
  /** It is written as TRUE or FALSE. */
  readonly isBoolean?: boolean;
}

/** A number, a text or a blob that stands for nothing more. */
export interface Computed {
  readonly kind: "computed";
  /** `fraction`: not whole, but by chance. `digits`: text that spells a number. */
  readonly holds: "integer" | "number" | "fraction" | "digits" | "text" | "blob";
  /** For a part of a time, such as its year: the format of `strftime()`, and a text that it gives. */
  readonly timePart?: { readonly format: string; readonly sample: string };
  /** For a sum of times: their unit, and how many more were added than subtracted. A difference counts 0. */
  readonly timeSum?: { readonly unit: Unit; readonly count: number };
  /** It is a sum with a bigint, whose last digits `round()` would lose. */
  readonly hasBigint?: boolean;
}

export interface Time {
  readonly kind: "time";
  /** No column declares it. */
  readonly derived?: boolean;
  /** For a time in text: one value, which shows the spelling more exactly than the unit does. */
  readonly sample?: string;
  readonly unit: Unit;
  /** A number of seconds or days that is held as text, as `strftime('%s')` gives it. */
  readonly asText?: boolean;
  /** What was subtracted from it may have been a time or an epoch, which would make it a duration. */
  readonly shifted?: boolean;
  /** The column, such as `t.due`, that was multiplied or divided to give it, and the unit of that column. */
  readonly scaledFrom?: { readonly column: string; readonly unit: Unit };
}

export interface Choice extends ChoiceMeaning {
  /** The stored values that a condition has ruled out here. */
  readonly excluded?: readonly (string | number)[];
}

export type Inferred = (Exclude<Meaning, TimeMeaning | ChoiceMeaning> | Time | Choice | Literal | Computed) & {
  /** SQL made it, so no declaration says that this is what the author had in mind. */
  readonly derived?: boolean;
  /** A number that a column's affinity has turned into text. */
  readonly wasNumber?: boolean;
  /** A `number` that is declared to hold integers, or a time that has been rounded. */
  readonly whole?: boolean;
};

export const computedAs = (holds: Computed["holds"]): Computed => ({ kind: "computed", holds });

/** The outcome of a condition. */
export const TRUTH: Inferred = { kind: "boolean", derived: true };

export const isPlain = ({ kind }: Inferred): boolean => kind === "string" || kind === "number" || kind === "bigint";

/** The text that SQLite's numeric affinities turn into a number. */
export const spellsNumber = (text: string): boolean => /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text);
