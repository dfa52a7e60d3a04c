// As much of mocha as the suite uses, for running one test at a time inside a Durable Object.

export const tests = [];
let suites = [];

globalThis.describe = (title, declare) => {
  const outer = suites;
  suites = [...outer, { title, before: [], after: [] }];
  declare.call({ timeout() {} });
  suites = outer;
};
globalThis.it = (title, run) =>
  tests.push({ title: [...suites.map((suite) => suite.title), title].join(" "), suites, run });
// Each test has an object of its own, so nothing can be prepared once for several.
globalThis.before = globalThis.beforeEach = (hook) => suites.at(-1).before.push(hook);
globalThis.after = globalThis.afterEach = (hook) => suites.at(-1).after.push(hook);

export async function runTest({ suites, run }) {
  const context = { timeout() {} };
  try {
    for (const hook of suites.flatMap((suite) => suite.before)) await hook.call(context);
    await run.call(context);
  } finally {
    for (const hook of suites.flatMap((suite) => suite.after).reverse()) await hook.call(context);
  }
}
