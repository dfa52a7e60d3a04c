import type { ClassRef } from "./model.js";

/** How the values of a row become an object. */
export type Construction =
  /** `nulls` are ignored properties that cannot be left out. */
  | { readonly kind: "literal"; readonly nulls: readonly string[] }
  | {
      readonly kind: "class";
      readonly ref: ClassRef;
      /** For each parameter of the constructor: a property, several in one object, or nothing. */
      readonly parameters: readonly (string | readonly string[] | undefined)[];
      /** The properties that the constructor takes care of. The others are assigned afterwards. */
      readonly constructed: readonly string[];
    };
