import type { Fragment } from "../sql.js";

declare const made: unique symbol;

/** A test of one property, made by `gt`, `oneOf`, `like` and their kin. */
export interface Comparison<V> {
  readonly [made]: true;
  readonly operands: readonly V[];
}

/** Filters joined by `and`, `or` or `not`. */
export interface Combination<T> {
  readonly [made]: true;
  readonly filters: readonly Filter<T>[];
}

/** Properties are ANDed. `null` means IS NULL. `undefined` is `BAD_VALUE`. An empty `or()` matches nothing. */
export type Filter<T> = Tests<T> | Combination<T> | Fragment;

type Tests<T> = { [P in keyof T]?: T[P] | Comparison<NonNullable<T[P]>> | NullIfOptional<T[P]> | EmbeddedTests<T[P]> };

/** An optional property is stored as NULL, and `undefined` is too easily an accident. */
export type NullIfOptional<V> = undefined extends V ? null : never;

/** Objects that cannot be `@Embedded`. */
export type Opaque = Date | Uint8Array | readonly unknown[] | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>;

type EmbeddedTests<V> = V extends Opaque | string | number | bigint ? never : V extends object ? Tests<V> : never;
