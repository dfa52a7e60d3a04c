import type { Opaque } from "./filter-types.js";

/**
 * `Sharp` once `T` is known, and `Loose` in generic code, where `Sharp` could not be worked out. TypeScript checks
 * against a property of an unresolved conditional type by taking that property from both of its branches.
 */
type WhenKnown<T, Sharp, Loose> = ([T] extends [never] ? { type: Loose } : { type: Sharp })["type"];

type Leaf = Opaque | string | number | bigint | boolean | ((...args: never[]) => unknown);
type Inside<V, Depth extends unknown[]> = V extends Leaf ? never : (keyof V & string) | EmbeddedPath<V, [...Depth, 0]>;

/** A property inside an `@Embedded` one, such as `"address.city"`. */
export type EmbeddedPath<T, Depth extends unknown[] = []> = Depth["length"] extends 3
  ? never
  : { [P in keyof T & string]: `${P}.${Inside<NonNullable<T[P]>, Depth>}` }[keyof T & string];

/** The type of a property or of an `EmbeddedPath`. */
export type ValueAt<T, P> = P extends keyof T
  ? T[P]
  : P extends `${infer Head extends keyof T & string}.${infer Rest}`
    ? ValueAt<NonNullable<T[Head]>, Rest> | Extract<T[Head], null | undefined>
    : never;

type NotText<T, P> = P extends unknown
  ? 0 extends 1 & ValueAt<T, P>
    ? P
    : [NonNullable<ValueAt<T, P>>] extends [string | Uint8Array]
      ? never
      : P
  : never;

/** The properties that can be added up. Any object may be a number in the database, through a converter. */
export type Summable<T> = WhenKnown<T, NotText<T, keyof T | EmbeddedPath<T>>, keyof T>;

type Unbranded<V> = V extends string ? string : V extends number ? number : V extends bigint ? bigint : V;

/**
 * What `find` takes. The types do not say which properties form the key, except that a generated `id` is the key.
 * So it is a value of that, or else of any property; or an object of some properties. A generated key that is declared
 * optional may be passed as it is.
 */
export type Key<T, Generated> = WhenKnown<
  T,
  [keyof T] extends [never]
    ? unknown
    : | Unbranded<NonNullable<T["id" extends Generated & keyof T ? "id" & keyof T : keyof T]>>
      | T[Generated & keyof T]
      | Partial<T>,
  unknown
>;
