const { appendFileSync } = require("node:fs");
const { reporters } = require("mocha");

/** Mocha's dot reporter, which also appends "passed failed skipped" to the file that TEST_COUNTS names. */
module.exports = class CountingReporter extends reporters.Dot {
  constructor(runner, options) {
    super(runner, options);
    runner.once("end", () => {
      const { passes, failures, pending } = runner.stats;
      appendFileSync(process.env.TEST_COUNTS, `${passes} ${failures} ${pending}\n`);
    });
  }
};
