// Follows docs/team-guide.md: it writes each file, applies each diff, and runs each command.

import { spawnSync } from "node:child_process";
import { expect } from "chai";
import { readPage } from "../support/examples.js";
import { buildProject, createProject, expectNoErrors, writeFiles } from "../support/program.js";
import { git } from "./git.js";
import { edit, read, tsRoom } from "./support.js";

const wordsOf = (line) => [...line.matchAll(/"([^"]*)"|(\S+)/g)].map(([, quoted, bare]) => quoted ?? bare);

async function outputOf(folder, line) {
  const [program, ...args] = wordsOf(line.replace(/ \| cat$/, "").replace(/^npx /, ""));
  if (program === "cat") return read(folder, args[0]);
  if (program === "tspc") return (expectNoErrors(buildProject(folder).errors), "");
  const runners = {
    "ts-room": () => tsRoom(folder, ...args),
    git: () => git(folder, ...args),
    node: () => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" }),
  };
  const { stdout, stderr } = await runners[program]();
  return stdout + stderr;
}

/** A line of three dots stands for any lines. */
function patternOf(shown) {
  const parts = shown.split(/^\.\.\.\n/m).map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  return new RegExp(`^${parts.join("[^]*")}$`);
}

async function runSession(folder, session) {
  for (const [, line, shown] of session.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    let output = "";
    for (const each of line.split(" && ")) output += await outputOf(folder, each);
    expect(output, `${line}\n${output}`).to.match(patternOf(shown));
  }
}

function applyDiff(folder, name, diff) {
  const lines = diff.trimEnd().split("\n");
  const without = (sign) => lines.flatMap((line) => (line.startsWith(sign) ? [] : line.slice(1))).join("\n");
  edit(folder, name, without("+"), without("-"));
}

describe("the guide for teams", () => {
  it("works as it is written", async () => {
    const compilerOptions = { plugins: [], rootDir: "src", lib: ["es2022"], types: ["node"] };
    const folder = createProject(
      { "package.json": { type: "module", devDependencies: { typescript: "6" } } },
      { compilerOptions },
    );
    await tsRoom(folder, "init");
    const blocks = [...readPage("docs/team-guide.md").text.matchAll(/^```(\w+)(?: title="(.*)")?\n([^]*?)^```/gm)];
    expect(blocks.length).to.be.above(15);
    for (const [, language, name, text] of blocks) {
      if (language === "console") await runSession(folder, text);
      else if (language === "diff") applyDiff(folder, name, text);
      else writeFiles(folder, { [name]: text });
    }
  });
});
