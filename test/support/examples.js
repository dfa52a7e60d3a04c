// The ts blocks of one page make one program. `expression; // => value` is asserted, and a block fenced as
// `ts error=NAME` must cause that diagnostic when it follows them.

import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import ts from "typescript";
import { projectRoot, temporaryFolder } from "./files.js";
import { buildProject, createProject, expectNoErrors } from "./program.js";

function withAssertions(code) {
  const file = ts.createSourceFile("page.ts", code, ts.ScriptTarget.Latest);
  const edits = [];
  (function visit(node) {
    const claim = ts.isExpressionStatement(node) && /^\s*\/\/ => (.*(?:\n\s*\/\/ {2,}.*)*)/.exec(code.slice(node.end));
    if (claim) edits.unshift([node, claim[1].replace(/\n\s*\/\//g, " ")]);
    else node.forEachChild(visit);
  })(file);
  const claims = code.match(/\/\/ => /g)?.length ?? 0;
  if (claims !== edits.length) throw new Error(`A "// =>" follows no expression in:\n${code}`);
  for (const [node, value] of edits) {
    code = `${code.slice(0, node.getStart(file))}assertShown(${node.expression.getText(file)}, ${value});${code.slice(node.end)}`;
  }
  return `import { assertShown } from "./assert-shown.js";\n${code}`;
}

const ASSERT_SHOWN = `import { deepStrictEqual } from "node:assert";
  export const assertShown = (actual: unknown, shown: unknown) => deepStrictEqual(structuredClone(actual), shown);`;

/** A Markdown file with its examples. Paths are relative to the project's root. */
export function readPage(path) {
  const text = readFileSync(join(projectRoot, path), "utf8");
  const blocks = [...text.matchAll(/^```ts(?: error=(\w+))?\n([^]*?)^```/gm)].map(([, error, code]) => ({
    error,
    code,
  }));
  const code = blocks.flatMap((block) => (block.error ? [] : block.code)).join("\n");
  return { path, text, code, name: basename(path, ".md"), faulty: blocks.filter(({ error }) => error) };
}

export function readPages(folder) {
  return readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => readPage(`${folder}/${name}`));
}

/** Adds a test for each page, and for each faulty block, to the current suite. `plugin` holds the plugin's options. */
export function testExamples(pages, plugin) {
  let folder, errors;

  before(() => {
    const files = pages.flatMap(({ name, code, faulty }) => [
      [`${name}.ts`, withAssertions(code)],
      ...faulty.map((block, index) => [`${name}.error${index}.ts`, `${code}\n${block.code}\nexport {};`]),
    ]);
    const compilerOptions = { types: ["node"], lib: ["es2023", "esnext.disposable"] };
    folder = createProject({ ...Object.fromEntries(files), "assert-shown.ts": ASSERT_SHOWN }, { compilerOptions });
    errors = buildProject(folder, { plugin }).errors;
  });

  for (const { path, name, code, faulty } of pages) {
    if (code) {
      it(`${path} compiles and runs`, async () => {
        expectNoErrors(errors.filter(({ file }) => file === `${name}.ts`));
        await promisify(execFile)(process.execPath, [join(folder, "dist", `${name}.js`)], {
          cwd: temporaryFolder(),
          timeout: 60_000,
        });
      });
    }
    faulty.forEach(({ error }, index) =>
      it(`${path} shows ${error}`, () => {
        expect(errors.filter(({ file }) => file === `${name}.error${index}.ts`).map((each) => each.name)).to.include(
          error,
        );
      }),
    );
  }
}
