import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import typescript5 from "typescript-5";
import { catalogue } from "../../dist/transformer/diagnostics/catalogue.js";
import { projectRoot } from "../support/files.js";
import { buildProject, copyFixture, writeFiles } from "../support/program.js";

const source = join(projectRoot, "fixtures", "errors");
const files = Object.fromEntries(
  readdirSync(source)
    .filter((name) => name.endsWith(".ts"))
    .map((name) => [name, readFileSync(join(source, name), "utf8")]),
);

const expectations = Object.entries(files).flatMap(([file, text]) => {
  const lines = text.split("\n");
  return lines.flatMap((line, index) => {
    const [, name, token, words] = /\/\/ expect (\w+) `(.*?)` (.*)/.exec(line) ?? [];
    return name ? [{ file, name, token, words, first: index + 2, last: lines.indexOf("", index) }] : [];
  });
});

const isMeantBy = ({ file, name, first, last }, error) =>
  error.file === file && error.name === name && error.line >= first && error.line <= last;

function build(options, rewrite) {
  const folder = copyFixture("errors");
  if (rewrite)
    writeFiles(folder, Object.fromEntries(Object.entries(files).map(([name, text]) => [name, rewrite(text)])));
  return buildProject(folder, { emit: false, plugin: { strict: true, warningsAsErrors: true }, ...options }).errors;
}

describe("programs that must not compile", () => {
  let errors;
  before(() => (errors = build()));

  for (const expected of expectations) {
    it(`${expected.file}:${expected.first} gives ${expected.name}`, () => {
      const found = errors.filter((error) => isMeantBy(expected, error));
      expect(
        found.map(({ token }) => token),
        JSON.stringify(found),
      ).to.include(expected.token);
      expect(found.find(({ token }) => token === expected.token).message).to.include(expected.words);
    });
  }

  it("give no other error", () => {
    const isExpected = (error) => expectations.some((each) => isMeantBy(each, error) && each.token === error.token);
    expect(errors.filter((error) => !isExpected(error))).to.deep.equal([]);
  });

  it("give the same errors with CRLF and a byte-order mark", () => {
    expect(build({}, (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`)).to.deep.equal(errors);
  });

  it("give the same errors under TypeScript 5.9", () => {
    expect(build({ ts: typescript5 })).to.deep.equal(errors);
  });

  it("cover every diagnostic that needs nothing but a few lines of source", () => {
    const needsMore = ["BAD_PLUGIN_CONFIG", "INTERNAL_ERROR", "LOSSY_DECLARATION", "SQL_TOO_COMPLEX", "SQLITE_TOO_OLD"];
    // test/meaning covers the checks of meanings and of SQL's traps.
    const isHere = (code) => code <= 90121 || (code > 90200 && code < 90400);
    const wanted = Object.entries(catalogue).filter(([name, { code }]) => isHere(code) && !needsMore.includes(name));
    expect(expectations.map(({ name }) => name)).to.include.members(wanted.map(([name]) => name));
    expect(new Set(Object.values(catalogue).map(({ code }) => code)).size).to.equal(Object.keys(catalogue).length);
  });
});
