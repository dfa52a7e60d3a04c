// A type made from a class, such as `New<User>` or `User & { total: number }`, also has its methods and getters.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { hasModifier } from "./context.js";
import type { Member } from "./object-model.js";

export interface ClassPart {
  readonly properties: readonly Member[];
  /** Only an instance of the class has all that the type promises. */
  readonly needsInstance: boolean;
}

function isPublic({ name, valueDeclaration }: TS.Symbol): boolean {
  return (
    !name.startsWith("#") &&
    !(valueDeclaration && hasModifier(valueDeclaration, ts.ModifierFlags.NonPublicAccessibilityModifier))
  );
}

/** `members` are those of `type`, which was made from `classType`. That class stores `stored`. */
export function partOfClass(
  checker: TS.TypeChecker,
  type: TS.Type,
  members: readonly Member[],
  classType: TS.Type,
  stored: readonly Member[],
): ClassPart {
  const isUnstored = ({ name }: { name: string }): boolean =>
    classType.getProperties().some((each) => each.name === name) && !stored.some((each) => each.name === name);
  const promised = type.getProperties().filter((each) => isUnstored(each) && !(each.flags & ts.SymbolFlags.Optional));
  const isWhole = classType.getProperties().every((each) => !isPublic(each) || type.getProperty(each.name));
  // Of a class that lacks some of its data, a getter could give a wrong value. A column has to supply that.
  const needsInstance = promised.some(
    (each) => isWhole || checker.getTypeOfSymbol(each).getCallSignatures().length > 0,
  );
  if (!needsInstance)
    return {
      needsInstance,
      properties: members.map((each) => (isUnstored(each) ? { ...each, unstored: true } : each)),
    };
  const hidden = isWhole ? stored.filter(({ name }) => !members.some((each) => each.name === name)) : [];
  return { needsInstance, properties: [...members.filter((each) => !isUnstored(each)), ...hidden] };
}
