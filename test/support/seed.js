// The one setting of all property tests: TEST_SEED picks other cases, and TEST_RUNS says how many.

function wholeNumber(name, least) {
  const text = process.env[name];
  if (!text) return undefined;
  if (!/^-?\d+$/.test(text) || Number(text) < least) {
    throw new Error(`${name} must be a whole number of at least ${least}, but is "${text}".`);
  }
  return Number(text);
}

/** TEST_SEED, or else a fixed seed, so that a failure can be repeated. */
export const seed = wholeNumber("TEST_SEED", -(2 ** 31)) ?? 1;

/** The options of `fc.assert`: the seed, and TEST_RUNS or else `defaultRuns` cases. */
export const propertyOptions = (defaultRuns) => ({ seed, numRuns: wholeNumber("TEST_RUNS", 1) ?? defaultRuns });
