// How JSON that SQL makes is decoded, with every decision taken.

import type { Meaning } from "../../runtime/schema/meaning.js";
import type { Construction } from "../model/model.js";
import type { Absence } from "./plan.js";

export type JsonStructure =
  /** Decoded as a column is. With `mayBeJson` it can also arrive as true, false, an object or an array. */
  | { readonly kind: "scalar"; readonly meaning: Meaning; readonly mayBeJson: boolean }
  /** Taken as it is. With `mayBeQuoted`, a string is JSON text. */
  | { readonly kind: "trusted"; readonly mayBeQuoted: boolean }
  | { readonly kind: "array"; readonly item: JsonRead }
  | { readonly kind: "tuple"; readonly items: readonly JsonRead[] }
  | { readonly kind: "object"; readonly construction: Construction; readonly members: readonly JsonMemberRead[] }
  /** An object whose keys depend on the rows. `rest` reads those that are not among the members. */
  | { readonly kind: "record"; readonly members: readonly JsonEntryRead[]; readonly rest: JsonRead }
  /** The value under `key` says which object of a union it is. */
  | {
      readonly kind: "variants";
      readonly key: string;
      readonly variants: readonly { readonly tags: readonly (string | number)[]; readonly structure: JsonStructure }[];
    };

/** `name` is for errors. A null that the type lacks is passed through. */
export type JsonRead = JsonStructure & { readonly name: string; readonly whenNull: Exclude<Absence, "fail"> };

export interface JsonEntryRead {
  /** Of the property. */
  readonly name: string;
  readonly key: string;
  readonly read: JsonRead;
}

/** An `@Embedded` object whose members lie beside its owner's. */
export interface JsonEmbeddedRead {
  readonly name: string;
  readonly embedded: {
    readonly construction: Construction;
    readonly members: readonly JsonMemberRead[];
    readonly whenNull: Absence;
  };
}

export type JsonMemberRead = JsonEntryRead | JsonEmbeddedRead;

const areEqual = (left: unknown, right: unknown): boolean => JSON.stringify(left) === JSON.stringify(right);

function mergeItems(items: readonly JsonRead[]): JsonRead | undefined {
  const merged = items.reduce<JsonStructure | undefined>((all, item) => all && mergeReads(all, item), items[0]);
  return merged && { ...items[0]!, ...merged };
}

function mergeMembers(left: readonly JsonMemberRead[], right: readonly JsonMemberRead[]): JsonMemberRead[] | undefined {
  const members = left.map((member) => {
    const twin = right.find(({ name }) => name === member.name);
    if (!twin || areEqual(member, twin)) return member;
    if (!("key" in member && "key" in twin) || member.key !== twin.key) return undefined;
    const read = mergeItems([member.read, twin.read]);
    return read && { ...member, read };
  });
  const added = right.filter(({ name }) => !left.some((member) => member.name === name));
  return members.every((member) => member !== undefined) ? [...members, ...added] : undefined;
}

/** One way to read both arms of a choice, if there is one. */
export function mergeReads(left: JsonStructure, right: JsonStructure): JsonStructure | undefined {
  if (areEqual(left, right)) return left;
  if (left.kind === "scalar" && right.kind === "scalar") {
    const form = ({ meaning }: typeof left): unknown =>
      meaning.kind === "choice"
        ? [meaning.values, !!meaning.byName]
        : meaning.kind === "time"
          ? meaning.unit
          : meaning.kind;
    return areEqual(form(left), form(right)) ? { ...left, mayBeJson: left.mayBeJson || right.mayBeJson } : undefined;
  }
  if (left.kind === "object" && right.kind === "object") {
    const members = mergeMembers(left.members, right.members);
    return members && { ...left, members };
  }
  if (left.kind === "tuple" && right.kind === "tuple" && left.items.length === right.items.length) {
    const items = left.items.map((item, at) => mergeItems([item, right.items[at]!]));
    return items.every((item) => item !== undefined) ? { kind: "tuple", items } : undefined;
  }
  const [first, second] = [left, right].map((each) =>
    each.kind === "array" ? [each.item] : each.kind === "tuple" ? each.items : undefined,
  );
  if (first && second) {
    const item = mergeItems([...first, ...second]);
    return item && { kind: "array", item };
  }
  // What is trusted has its declared type already, and an empty object has nothing to decode.
  const yields = (each: JsonStructure): boolean =>
    each.kind === "trusted" || (each.kind === "object" && each.members.length === 0);
  return yields(left) ? right : yields(right) ? left : undefined;
}
