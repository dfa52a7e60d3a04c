// The suites that every driver passes, with each of their driver calls made in Chromium.

import { readdirSync } from "node:fs";
import { expect } from "chai";
import { driverFactories, driverNames } from "../../support/drivers.js";
import { launch, openTab } from "./support/chromium.js";
import { remoteDriver } from "./support/remote-driver.js";
import { buildLab, serve } from "./support/site.js";

const tests = new URL("../../", import.meta.url);
const filesIn = (folder) =>
  readdirSync(new URL(folder, tests))
    .filter((name) => name.endsWith(".test.js"))
    .map((name) => `${folder}/${name}`);
const OPENS_NO_BROWSER = ["live/sources.test.js", "table/cipher.test.js", "table/types.test.js"];
const SUITES = [
  ...["model", "opening", "statements", "streams", "tracking", "transactions", "values"].map(
    (name) => `connection/${name}.test.js`,
  ),
  ...["relations", "values", "writes"].map((name) => `compiler/${name}.test.js`),
  ...["dao", "live", "table"].flatMap(filesIn),
].filter((suite) => !OPENS_NO_BROWSER.includes(suite));

/** The starts of the titles that cannot hold here, by reason. driver.test.js tests what happens instead. */
const SKIPPED = {
  "they look at Node's files": [
    "makes its folders, and runs with WAL",
    "leaves nothing open after a failure",
    "lets accepted work finish on close",
    "is deleted with its journals",
    "reads but never writes when read-only",
    "starts from a copy of a file",
    "keeps no copy that it refuses",
    "leaves no file when the one to copy",
  ],
  "without WAL, reads wait for a transaction": [
    "backs up what is committed, beside a transaction",
    "runs beside a transaction",
    "is ready beside a transaction on a file",
    "on a file, reads the last committed state",
    "gives a snapshot one state",
    "keeps a subscriber's writes out of the transaction",
  ],
  "a commit that beats a new listener to the file is reported for all its tables": ["misses no commit that another"],
  "a worker cannot answer at once": ["answers without a promise"],
};

const { driver, attach } = remoteDriver();
driverFactories.browser = () => driver;
driverNames.splice(0, Infinity, "browser");

let site, context;
before(async () => {
  [site, context] = await Promise.all([buildLab().then(serve), launch()]);
  await attach(await openTab(context, site.url));
});
after(() => Promise.all([site?.close(), context?.close()]));

beforeEach(function () {
  if (
    Object.values(SKIPPED)
      .flat()
      .some((start) => this.currentTest.title.startsWith(start))
  )
    this.skip();
});

it("skips only tests that exist", function () {
  const titles = [];
  this.test.parent.eachTest(({ title }) => titles.push(title));
  const isStale = (start) => !titles.some((title) => title.startsWith(start));
  expect(Object.values(SKIPPED).flat().filter(isStale)).to.deep.equal([]);
});

for (const suite of SUITES) await import(new URL(suite, tests));
