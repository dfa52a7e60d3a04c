import { expect } from "chai";
import fc from "fast-check";
import { toBigInt } from "../../dist/runtime/drivers/shared/to-bigint.js";
import { propertyOptions } from "../support/seed.js";

describe("binding a number as an integer", () => {
  it("is exact for every safe integer", () => {
    const edges = [0, 1, 2 ** 31, 2 ** 32, 2 ** 53 - 2].flatMap((edge) => [edge - 1, edge, edge + 1]);
    const examples = edges.flatMap((edge) => [[edge], [-edge]]);
    const property = fc.property(fc.maxSafeInteger(), (value) => void expect(toBigInt(value)).to.equal(BigInt(value)));
    fc.assert(property, { ...propertyOptions(1000), examples });
  });
});
