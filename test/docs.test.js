import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { diagnosticsTable } from "../scripts/diagnostics-table.js";
import { readPage, readPages, testExamples } from "./support/examples.js";
import { projectRoot } from "./support/files.js";

const pages = [readPage("README.md"), ...readPages("docs")];

describe("the docs", () => {
  testExamples(pages, { strict: true, warningsAsErrors: true });

  it("link only to pages and sections that exist", () => {
    const anchorsOf = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    for (const { path, text } of pages) {
      for (const [, target, anchor] of text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)) {
        const linked = target ? readFileSync(join(projectRoot, path, "..", target), "utf8") : text;
        if (anchor) expect(anchorsOf(linked), `${path} links to ${target}#${anchor}`).to.include(anchor);
      }
    }
  });

  it("list every diagnostic as the catalogue has it", () => {
    const squeeze = (text) => text.replace(/[ -]+/g, " ");
    expect(squeeze(pages.find(({ name }) => name === "diagnostics").text), "run npm run docs").to.include(
      squeeze(diagnosticsTable()),
    );
  });
});
