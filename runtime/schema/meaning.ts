// SQLite knows that a column holds integers. Its meaning says that they are milliseconds, or members of an enum.

import { isTextTimeUnit, type TextTimeUnit } from "./time-spellings.js";

export type Primitive = "string" | "number" | "bigint" | "boolean" | "blob";

/** What makes a `UserId` more than a number. */
export interface Brand {
  /** The name of the type, for messages. */
  readonly name: string;
  /** Its marker properties, sorted. A brand that refines another has all of that one's. */
  readonly tags: readonly string[];
}

export interface PlainMeaning {
  readonly kind: "string" | "number" | "bigint";
  readonly brand?: Brand;
}

export type TimeUnit = "milliseconds" | "seconds" | TextTimeUnit;

export const isTimeUnit = (unit: unknown): unit is TimeUnit =>
  unit === "milliseconds" || unit === "seconds" || isTextTimeUnit(unit);

export interface TimeMeaning {
  readonly kind: "time";
  readonly unit: TimeUnit;
}

/** An enum, or a union of literals. */
export interface ChoiceMeaning {
  readonly kind: "choice";
  /** The name of the type, for messages. */
  readonly typeName: string;
  readonly values: readonly (string | number)[];
  /** Set for an enum, or for some members of one. */
  readonly enumName?: string;
  /** For an enum: the name of each value. */
  readonly names?: readonly string[];
  /** The names are stored, not the values. */
  readonly byName?: boolean;
  /** Any combination of the values' bits is a value too. */
  readonly flags?: boolean;
}

export interface JsonMeaning {
  readonly kind: "json";
  readonly shape: JsonShape;
}

/** What the values of a column, a parameter or a result stand for, and how they are stored. */
export type Meaning =
  | PlainMeaning
  | { readonly kind: "boolean" }
  | { readonly kind: "blob"; readonly asBuffer?: boolean }
  | TimeMeaning
  | ChoiceMeaning
  | JsonMeaning
  /** `member` is the static member of the database class that converts. */
  | { readonly kind: "converter"; readonly member: string; readonly stored: Meaning }
  /** `SqlValue`, or with `only` a narrower union of primitives. */
  | { readonly kind: "untyped"; readonly only?: readonly Primitive[] };

export interface JsonProperty {
  readonly name: string;
  readonly shape: JsonShape;
  readonly optional?: boolean;
}

/** The structure of a JSON value. */
export type JsonShape =
  | { readonly kind: "any" | "null" }
  /** A string, a number or a boolean. */
  | { readonly kind: "scalar"; readonly meaning: Meaning }
  | { readonly kind: "array"; readonly item: JsonShape }
  | { readonly kind: "tuple"; readonly items: readonly JsonShape[] }
  /** `rest` is the shape of the values under any other key. `keys` is the enum that names the properties, if one does. */
  | {
      readonly kind: "object";
      readonly properties: readonly JsonProperty[];
      readonly rest?: JsonShape;
      readonly keys?: ChoiceMeaning;
    }
  | { readonly kind: "union"; readonly shapes: readonly JsonShape[] };

export const ANY_JSON: JsonMeaning = { kind: "json", shape: { kind: "any" } };

/** The members of a choice as they stand in its column. */
export function storedValues(choice: ChoiceMeaning): readonly (string | number)[] {
  return choice.byName ? choice.names! : choice.values;
}
