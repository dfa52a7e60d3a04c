// The blocks fenced as `typescript` need packages that other examples do not get, and so are run from here.

import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readPage, testExamples } from "../support/examples.js";
import { projectRoot, temporaryFolder } from "../support/files.js";

describe("the OpenTelemetry example", () => {
  const page = readPage("docs/observability.md");
  const blocks = [...page.text.matchAll(/^```typescript\n([^]*?)^```/gm)].map(([, code]) => code);

  before(() => {
    expect(blocks).to.have.length(2);
    // Projects are made in temporary folders, and look for packages above them too.
    const modules = join(temporaryFolder(), "..", "node_modules");
    mkdirSync(modules, { recursive: true });
    symlinkSync(join(projectRoot, "node_modules", "@opentelemetry"), join(modules, "@opentelemetry"), "junction");
  });

  testExamples([{ ...page, code: [page.code, ...blocks].join("\n") }], { strict: true, warningsAsErrors: true });
});
