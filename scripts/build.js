import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const tsc = createRequire(import.meta.url).resolve("typescript/lib/tsc.js");

function compile(config) {
  const { status } = spawnSync(process.execPath, [tsc, "-p", config], { cwd: root, stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
}

/** The files of dist/ that this script writes itself, or that tsc keeps its state in. */
const withoutSource = new Set(
  ["tsconfig.tsbuildinfo", "browser.tsbuildinfo", "cjs/tsconfig.tsbuildinfo"].map((name) => join(dist, name)),
);

function write(path, text) {
  writeFileSync(path, text);
  withoutSource.add(path);
}

function hasSource(path) {
  const [, name] = /^(.+?)\.(?:d\.ts|js)$/.exec(relative(dist, path)) ?? [];
  return name !== undefined && existsSync(join(root, `${name.replace(/^cjs(?=[\\/])/, "runtime")}.ts`));
}

/** tsc leaves the output of a deleted source behind. Emptying dist/ instead would lose the incremental build. */
function removeStaleFiles(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) removeStaleFiles(path);
    else if (!withoutSource.has(path) && !hasSource(path)) rmSync(path);
  }
  if (readdirSync(folder).length === 0) rmSync(folder, { recursive: true });
}

/** Lets the fixtures name the package as its users do. */
function linkForFixtures() {
  const modules = join(root, "fixtures", "node_modules");
  if (existsSync(join(modules, "ts-room"))) return;
  mkdirSync(modules, { recursive: true });
  symlinkSync(join("..", ".."), join(modules, "ts-room"), "junction");
}

/** The CommonJS entry for what is built only as an ES module. A plugin is `member` itself: tsserver takes nothing else. */
function wrapForRequire(name, path, member = "") {
  const folder = join(dist, "cjs", "wrappers");
  const specifier = JSON.stringify(`../../${path}`);
  const type = `typeof import(${specifier}, { with: { "resolution-mode": "import" } })${member}`;
  mkdirSync(folder, { recursive: true });
  write(join(folder, `${name}.js`), `module.exports = require(${specifier})${member};\n`);
  write(join(folder, `${name}.d.ts`), `declare const wrapped: ${type};\nexport = wrapped;\n`);
}

compile("tsconfig.json");
compile("tsconfig.cjs.json");
compile("runtime/drivers/browser");
write(join(dist, "cjs", "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
wrapForRequire("transformer", "transformer/index.js", ".default");
wrapForRequire("unplugin", "transformer/hosts/unplugin/index.js", ".default");
wrapForRequire("editor", "transformer/hosts/editor/index.js", ".default");
wrapForRequire("browser", "runtime/drivers/browser/index.js");
wrapForRequire("browser-worker", "runtime/drivers/browser/worker/main.js");
removeStaleFiles(dist);
linkForFixtures();
