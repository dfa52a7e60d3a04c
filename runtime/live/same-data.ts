/** Compares plain data by value. Two instances of any other class differ, since they may have private state. */
export function sameData(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (!left || !right || typeof left !== "object" || typeof right !== "object") return false;
  const kind: unknown = Object.getPrototypeOf(left);
  if (kind !== Object.getPrototypeOf(right)) return false;
  if (Array.isArray(left) || ArrayBuffer.isView(left)) {
    const [one, other] = [left, right] as [ArrayLike<unknown>, ArrayLike<unknown>];
    if (one.length !== other.length || !("length" in left)) return false;
    for (let index = 0; index < one.length; index++) if (!sameData(one[index], other[index])) return false;
    return true;
  }
  if (kind === Date.prototype) return Number(left) === Number(right);
  if (kind === Map.prototype) return sameData([...(left as Map<unknown, unknown>)], [...(right as [])]);
  if (kind === Set.prototype) return sameData([...(left as Set<unknown>)], [...(right as [])]);
  return kind === Object.prototype && sameData(Object.entries(left), Object.entries(right));
}
