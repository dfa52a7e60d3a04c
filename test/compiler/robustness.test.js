import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { projectRoot } from "../support/files.js";
import { buildProject, createProject, diagnose, expectNoErrors, writeFiles } from "../support/program.js";
import { propertyOptions } from "../support/seed.js";

const fixture = (path) => readFileSync(join(projectRoot, "fixtures", path), "utf8");

const NOISE = [
  "",
  "(",
  ")",
  "{",
  "}",
  "[]",
  "<",
  '"',
  "'",
  ":",
  "?",
  "*",
  "@",
  "@Embedded",
  "null",
  "any",
  "never",
  "T",
  "0",
  "\n",
  "*/",
  "/**",
];

/** Replaces a few tokens by noise or by other tokens of the same text. */
const mangled = (text) => {
  const tokens = text.match(/\w+|\s+|[^]/g);
  const words = [...new Set(tokens.filter((token) => /^\w/.test(token)))];
  const edit = fc.tuple(
    fc.noBias(fc.nat(tokens.length - 1)),
    fc.oneof(fc.constantFrom(...NOISE), fc.constantFrom(...words)),
  );
  return fc
    .array(edit, { minLength: 3, maxLength: 8 })
    .map((edits) => edits.reduce((all, [at, token]) => all.with(at, token), tokens).join(""));
};

describe("the compiler", () => {
  it("survives programs that are wrong or half typed", () => {
    const sources = ["mapping", "relations", "styles", "writes"].map((name) => fixture(`${name}/main.ts`));
    const variants = sources.flatMap((text) => [
      ...fc.sample(mangled(text), propertyOptions(18)),
      ...fc
        .sample(fc.noBias(fc.nat(text.length)), propertyOptions(5))
        .map((at) => text.slice(0, at) + text.slice(at + 80)),
    ]);
    const errors = diagnose({
      "person.ts": fixture("mapping/person.ts"),
      "memo.ts": fixture("styles/memo.ts"),
      "base-dao.ts": fixture("writes/base-dao.ts"),
      ...Object.fromEntries(variants.map((text, index) => [`variant${index}.ts`, text])),
    });
    expect(errors.filter(({ name }) => name === "INTERNAL_ERROR")).to.deep.equal([]);
    expect(errors.filter(({ code }) => code > 90000).length).to.be.above(50);
  });

  it("emits the same code whatever the line ends, and under the strictest or the loosest options", () => {
    const files = { "main.ts": fixture("mapping/main.ts"), "person.ts": fixture("mapping/person.ts") };
    const generated = (rewrite, compilerOptions) => {
      const folder = createProject({}, { compilerOptions: { newLine: "lf", ...compilerOptions } });
      writeFiles(folder, Object.fromEntries(Object.entries(files).map(([name, text]) => [name, rewrite(text)])));
      expectNoErrors(buildProject(folder).errors);
      const code = readFileSync(join(folder, "dist", "main.js"), "utf8");
      return code.slice(code.indexOf("import * as room"));
    };
    const strictest = Object.fromEntries(
      [
        "noUnusedLocals",
        "noUnusedParameters",
        "noImplicitOverride",
        "exactOptionalPropertyTypes",
        "noUncheckedIndexedAccess",
        "verbatimModuleSyntax",
        "declaration",
        "isolatedDeclarations",
      ].map((name) => [name, true]),
    );
    const plain = generated((text) => text);
    expect(plain).to.include("class TaskDao_Impl");
    expect(generated((text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`, strictest)).to.equal(plain);
    expect(generated((text) => text, { strict: false })).to.equal(plain);
  });

  it("names a misspelt plugin option", () => {
    const [{ name, message }] = diagnose(
      { "main.ts": fixture("relations/main.ts") },
      { plugin: { schemalocation: "schemas" } },
    );
    expect([name, message]).to.match(/BAD_PLUGIN_CONFIG.*Did you mean "schemaLocation"/);
  });
});
