// An integer that an engine cannot bind as INTEGER is bound as REAL or as text, and cast in the SQL.

import type { SqlValue } from "../../types.js";
import { checkValueCount, placeholdersOf, replacePlaceholders } from "./placeholders.js";
import { checkTextSize } from "./text-size.js";

type Test = (value: SqlValue | undefined) => boolean;

/** The sqlite3 addon binds only 32-bit integers as INTEGER. */
const isBeyond32Bits: Test = (value) =>
  typeof value === "bigint" || (typeof value === "number" && (value | 0) !== value && Number.isSafeInteger(value));

const survivesCast = (value: SqlValue | undefined) =>
  value === null || typeof value === "bigint" || Number.isSafeInteger(value);

/** The name that an unnamed column would have had without the casts. */
export const withoutCasts = (name: string): string => name.replace(/\+CAST\(([^\s/]+)\/\*\*\/AS INTEGER\)/g, "$1");

export interface Bound {
  readonly sql: string;
  readonly values: readonly unknown[];
}

/** One statement, and the variant of it that its latest values needed. */
export class ExactBinding {
  readonly #sql: string;
  readonly #count: number;
  readonly #isWide: Test;
  #casts: readonly boolean[] = [];
  #variant: string;

  /** `isWide` picks the integers that need a cast. */
  constructor(sql: string, isWide = isBeyond32Bits) {
    this.#isWide = isWide;
    this.#variant = this.#sql = sql;
    this.#count = placeholdersOf(sql).count;
  }

  bind(parameters: readonly SqlValue[]): Bound {
    checkValueCount(this.#count, parameters.length);
    for (const value of parameters) if (typeof value === "string") checkTextSize(value);
    const isWide = this.#isWide;
    if (!parameters.some(isWide)) return { sql: this.#sql, values: parameters };

    // A cast stays as long as it does no harm, so that a batch with scattered NULLs settles on one variant.
    const needsCast = (value: SqlValue, index: number) => (this.#casts[index] ? survivesCast(value) : isWide(value));
    if (parameters.some((value, index) => needsCast(value, index) !== (this.#casts[index] ?? false))) {
      const casts = (this.#casts = parameters.map(needsCast));
      // The plus takes away the affinity that a cast has and a placeholder has not.
      this.#variant = replacePlaceholders(this.#sql, placeholdersOf(this.#sql).all, ({ index }, text) =>
        casts[index] ? `+CAST(${text}/**/AS INTEGER)` : text,
      );
    }
    return { sql: this.#variant, values: parameters.map((value) => (typeof value === "bigint" ? `${value}` : value)) };
  }
}
