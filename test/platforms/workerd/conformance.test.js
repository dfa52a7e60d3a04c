// Runs the tests of every driver inside Durable Objects, each in an object of its own.

import { expect } from "chai";
import { bundleSuite } from "./conformance/bundle-suite.js";
import { IMPOSSIBLE } from "./conformance/impossible.js";
import { FLAG_SETS, startWorkerd } from "./workerd.js";

const script = await bundleSuite();
const start = () => startWorkerd(script, { flags: FLAG_SETS["with nodejs_compat"] });
const lister = start();
const titles = await lister.send({}).finally(lister.stop);

describe("in a Durable Object,", () => {
  let workerd;
  before(() => (workerd = start()));
  after(() => workerd.stop());

  it("each excuse is for a test that exists", () => {
    const isUnused = (part) => !titles.some((title) => title.includes(part));
    expect(Object.values(IMPOSSIBLE).flat().filter(isUnused)).to.deep.equal([]);
  });

  titles.forEach((title, index) => {
    const [reason] = Object.entries(IMPOSSIBLE).find(([, parts]) => parts.some((part) => title.includes(part))) ?? [];
    if (reason) return it.skip(`${title} (${reason})`);
    it(title, async () => {
      const { failure } = await workerd.send({ index });
      if (failure) expect.fail(failure);
    });
  });
});
