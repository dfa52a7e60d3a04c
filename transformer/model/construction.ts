import type { ClassRef } from "./model.js";

/** How the values of a row become an object. */
export type Construction = {
  /** The properties that may be absent but never `undefined`, as under `exactOptionalPropertyTypes`. */
  readonly exactOptionals?: readonly string[];
} & (
  | /** `nulls` are ignored properties that cannot be left out. */
    { readonly kind: "literal"; readonly nulls: readonly string[] }
  | {
      readonly kind: "class";
      readonly ref: ClassRef;
      /** For each parameter of the constructor: a property, several in one object, or nothing. */
      readonly parameters: readonly (string | readonly string[] | undefined)[];
      /** The properties that the constructor takes care of. The others are assigned afterwards. */
      readonly constructed: readonly string[];
    }
  | {
      /** An instance that neither its constructor nor its setters have seen: `@RestoreFields`. */
      readonly kind: "restored";
      readonly ref: ClassRef;
      /** For each stored accessor, the field that holds its value. */
      readonly backingFields: ReadonlyMap<string, string>;
    }
);
