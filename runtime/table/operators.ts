import type { Combination, Comparison, Filter } from "./filter-types.js";

// Only instances of these classes count, so data that merely has their shape never becomes SQL.

export class Test {
  constructor(
    readonly operator: "<>" | ">" | ">=" | "<" | "<=" | "BETWEEN" | "IN" | "LIKE" | "GLOB" | "CONTAINS",
    readonly operands: readonly unknown[],
  ) {}
}

export class Junction {
  constructor(
    readonly operator: "AND" | "OR" | "NOT",
    readonly filters: readonly unknown[],
  ) {}
}

function test<V>(operator: Test["operator"], operands: readonly unknown[]): Comparison<V> {
  return new Test(operator, operands) as unknown as Comparison<V>;
}

function junction<T>(operator: Junction["operator"], filters: readonly unknown[]): Combination<T> {
  return new Junction(operator, filters) as unknown as Combination<T>;
}

/** Is not NULL. */
export function notNull(): Comparison<never> {
  return test("<>", [null]);
}

/** Differs from the value. As in SQL, NULL neither equals nor differs. */
export function ne<V>(value: V): Comparison<V> {
  return test("<>", [value]);
}

/** Is greater than the value. */
export function gt<V>(value: V): Comparison<V> {
  return test(">", [value]);
}

/** Is at least the value. */
export function gte<V>(value: V): Comparison<V> {
  return test(">=", [value]);
}

/** Is less than the value. */
export function lt<V>(value: V): Comparison<V> {
  return test("<", [value]);
}

/** Is at most the value. */
export function lte<V>(value: V): Comparison<V> {
  return test("<=", [value]);
}

/** Lies between the two, both included. */
export function between<V>(low: V, high: V): Comparison<V> {
  return test("BETWEEN", [low, high]);
}

/** Equals one of the values, of which there may be any number. */
export function oneOf<V>(values: readonly V[]): Comparison<V> {
  return test("IN", values);
}

/** Matches an SQL LIKE pattern, ignoring the case of ASCII letters. */
export function like(pattern: string): Comparison<string> {
  return test("LIKE", [pattern]);
}

/** Matches an SQL GLOB pattern, in which case counts. */
export function glob(pattern: string): Comparison<string> {
  return test("GLOB", [pattern]);
}

/** Holds the text, ignoring the case of ASCII letters. `%` and `_` in the text match themselves. */
export function contains(text: string): Comparison<string> {
  return test("CONTAINS", [text]);
}

/** Matches the rows that all of the filters match. */
export function and<T>(...filters: Filter<NoInfer<T>>[]): Combination<T> {
  return junction("AND", filters);
}

/** Matches the rows that any of the filters matches. */
export function or<T>(...filters: Filter<NoInfer<T>>[]): Combination<T> {
  return junction("OR", filters);
}

/** Matches the rows for which the filter is false. As in SQL, a comparison with NULL is neither true nor false. */
export function not<T>(filter: Filter<NoInfer<T>>): Combination<T> {
  return junction("NOT", [filter]);
}
