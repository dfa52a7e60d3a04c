// Projects made as a user makes them: from the packed package, by the steps of docs/setup.md.

import { exec, spawn } from "node:child_process";
import {
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect } from "chai";
import { projectRoot, temporaryFolder } from "../support/files.js";
import { writeFiles } from "../support/program.js";

export const tools = join(import.meta.dirname, "node_modules");
const TYPESCRIPT_7 = "typescript@7.1.2";

function environment(folder) {
  // What `npm run` sets would point a nested npm back at this repository.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(config_(local_)?prefix|package_|lifecycle_)/i.test(name),
  );
  const PATH = [join(folder, "node_modules", ".bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
  return { ...Object.fromEntries(inherited), PATH, NO_COLOR: "1" };
}

/** Runs a line of shell. `npx` is left out, so that a missing tool is never fetched. */
export function attempt(folder, line) {
  return new Promise((resolve) =>
    exec(line.replace(/^npx /, ""), { cwd: folder, env: environment(folder) }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? 1) : 0, stdout, output: stdout + stderr }),
    ),
  );
}

export async function run(folder, line) {
  const { status, output } = await attempt(folder, line);
  expect(status, `${line}\n${output}`).to.equal(0);
  return output;
}

export const start = (folder, command, ...args) => spawn(command, args, { cwd: folder, env: environment(folder) });

async function install() {
  const folder = temporaryFolder();
  await run(projectRoot, `npm pack --ignore-scripts --pack-destination "${folder}"`);
  const tarball = join(folder, readdirSync(folder)[0]);
  writeFiles(folder, { "package.json": { type: "module" } });
  const npmInstall = "npm install --ignore-scripts --prefer-offline --no-audit --no-fund";
  // In this order, ts-room's own TypeScript has to make way.
  const output =
    (await run(folder, `${npmInstall} "${tarball}"`)) + (await run(folder, `${npmInstall} --save-dev ${TYPESCRIPT_7}`));
  // Building the addon again would take minutes.
  const addon = join("node_modules", "sqlite3", "build", "Release", "node_sqlite3.node");
  cpSync(join(projectRoot, addon), join(folder, addon));
  return { folder, tarball, output };
}

let installed;

/** The one real installation, beside TypeScript 7. */
export const installation = () => (installed ??= install());

function linkTree(from, to) {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) linkTree(source, target);
    else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(source), target);
    else linkSync(source, target);
  }
}

function replaceWithLink(source, target) {
  rmSync(target, { recursive: true, force: true });
  mkdirSync(dirname(target), { recursive: true });
  symlinkSync(source, target);
}

/** Stands for `npm install --save-dev`, with the versions that this package locks. */
export function addTools(folder, ...specifiers) {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  for (const specifier of specifiers) {
    const [, name, major] = /^(.[^@]*)(?:@(\d+))?$/.exec(specifier);
    const source = specifier === "typescript@7" ? join(folder, "node_modules", name) : join(tools, name);
    const { version, bin = {} } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
    if (major) expect(version.split(".")[0], specifier).to.equal(major);
    manifest.devDependencies = { ...manifest.devDependencies, [name]: `^${version}` };
    if (!source.startsWith(tools)) continue;
    replaceWithLink(source, join(folder, "node_modules", name));
    for (const [command, path] of Object.entries(typeof bin === "string" ? { [name]: bin } : bin))
      replaceWithLink(join(source, path), join(folder, "node_modules", ".bin", command));
  }
  writeFiles(folder, { "package.json": manifest });
}

const page = readFileSync(join(projectRoot, "docs", "setup.md"), "utf8");

/** The files and the commands under a heading of the page. A file's block starts with its name in a comment. */
export function section(title) {
  const text = page.split(/^#+ /m).find((each) => each.startsWith(`${title}\n`));
  const blocks = [...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
  const files = blocks.flatMap(([, , code]) =>
    [/^\/\/ (\S+)\n/.exec(code)].filter(Boolean).map(([, name]) => [name, code]),
  );
  const commands = blocks.flatMap(([, language, code]) => (language === "sh" ? code.trim().split("\n") : []));
  return { files: Object.fromEntries(files), commands };
}

const INSTALL = "npm install --save-dev ";

/** A new folder with the page's example, and the files and tools of these sections. Gives the commands that are left. */
export async function project(...titles) {
  const folder = temporaryFolder();
  linkTree(join((await installation()).folder, "node_modules"), join(folder, "node_modules"));
  writeFiles(folder, { "package.json": { type: "module" } });
  const sections = ["The example", ...titles].map(section);
  for (const { files } of sections) writeFiles(folder, files);
  const lines = sections.flatMap(({ commands }) => commands);
  for (const line of lines.filter((each) => each.startsWith(INSTALL)))
    addTools(folder, ...line.slice(INSTALL.length).split(" "));
  return {
    folder,
    commands: lines.filter((each) => !each.startsWith(INSTALL)),
    has: (name) => existsSync(join(folder, name)),
  };
}

/** Gives the output of the last. */
export async function runAll({ folder, commands }) {
  let output;
  for (const line of commands) output = await run(folder, line);
  return output;
}
