// Each folder here holds the examples in the docs of a release, and is named after its commit. They stand for the
// programs that users wrote against it, so they are never edited or regenerated.

import { readPages, testExamples } from "../support/examples.js";

describe("the examples of release d33fba5", () => {
  testExamples(readPages("test/compatibility/d33fba5"), { warningsAsErrors: true });
});
