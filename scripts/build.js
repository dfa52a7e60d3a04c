import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = createRequire(import.meta.url).resolve("typescript/lib/tsc.js");

function compile(config) {
  const { status } = spawnSync(process.execPath, [tsc, "-p", config], { cwd: root, stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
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
  const folder = join(root, "dist", "cjs", "wrappers");
  const specifier = JSON.stringify(`../../${path}`);
  const type = `typeof import(${specifier}, { with: { "resolution-mode": "import" } })${member}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.js`), `module.exports = require(${specifier})${member};\n`);
  writeFileSync(join(folder, `${name}.d.ts`), `declare const wrapped: ${type};\nexport = wrapped;\n`);
}

compile("tsconfig.json");
compile("tsconfig.cjs.json");
compile("runtime/drivers/browser");
writeFileSync(join(root, "dist", "cjs", "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
wrapForRequire("transformer", "transformer/index.js", ".default");
wrapForRequire("unplugin", "transformer/hosts/unplugin/index.js", ".default");
wrapForRequire("editor", "transformer/hosts/editor/index.js", ".default");
wrapForRequire("browser", "runtime/drivers/browser/index.js");
wrapForRequire("browser-worker", "runtime/drivers/browser/worker/main.js");
linkForFixtures();
