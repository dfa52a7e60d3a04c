import type { Loaded } from "../dao/load.js";

/** Compares stored values rather than mapped ones, which may be of any class. */
export function sameRows(left: Loaded, right: Loaded): boolean {
  return (
    left === right ||
    (sameItems(left.rows, right.rows, (one, other) => sameItems(one, other, sameValue)) &&
      sameItems(left.relations, right.relations, sameRows))
  );
}

function sameValue(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (!left || !right || typeof left !== "object" || typeof right !== "object") return false;
  if (ArrayBuffer.isView(left)) return sameItems(left as Uint8Array, right as Uint8Array, Object.is);
  // The keyed row of an untyped @RawQuery.
  return sameItems(Object.values(left), Object.values(right), sameValue);
}

function sameItems<T>(left: ArrayLike<T>, right: ArrayLike<T>, same: (left: T, right: T) => boolean): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (!same(left[index]!, right[index]!)) return false;
  return true;
}
