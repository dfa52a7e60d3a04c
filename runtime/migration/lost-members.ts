// Rows may hold a member of an enum that one step of a chain removes, until a later step gives its value to another.

import { bitsOf, storedMeaning } from "../schema/compare-meanings.js";
import { storedValues, type ChoiceMeaning } from "../schema/meaning.js";
import type { MovedMember } from "../schema/moved-members.js";
import type { AnyColumn } from "../schema/schema.js";

function enumOf({ meaning }: AnyColumn): ChoiceMeaning | undefined {
  const stored = meaning && storedMeaning(meaning);
  return stored?.kind === "choice" && stored.names ? stored : undefined;
}

const takes = (choice: ChoiceMeaning, value: MovedMember["from"]): boolean =>
  choice.flags
    ? Number.isInteger(value) && (BigInt(value) & ~bitsOf(choice)) === 0n
    : storedValues(choice).includes(value);

/** The members whose values the column no longer takes: those that it loses now, and those of `earlier`. */
export function lostMembers(before: AnyColumn, after: AnyColumn, earlier: readonly MovedMember[]): MovedMember[] {
  const [was, is] = [enumOf(before), enumOf(after)];
  if (!was || !is) return [];
  const members = was.names!.map((name, at) => ({ name, from: storedValues(was)[at]! }));
  return [...earlier, ...members].filter(({ from }) => !takes(is, from));
}

/** Those of the lost members whose values the column takes again, under another name. */
export function replacedMembers(lost: readonly MovedMember[], after: AnyColumn): MovedMember[] {
  const is = enumOf(after);
  if (!is) return [];
  return lost.filter(({ name, from }) => takes(is, from) && storedValues(is)[is.names!.indexOf(name)] !== from);
}
