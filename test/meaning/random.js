// Random choices that a seed repeats.

export function createRandom(seed) {
  let state = Math.imul(seed, 2654435761);
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    oneIn: (odds) => below(odds) === 0,
    /** Calls one of the functions. */
    oneOf: (...makers) => pick(makers)(),
    repeat: (count, make) => Array.from({ length: count }, (_, index) => make(index)),
  };
}
