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

/** `require` must give a plugin itself, not a module that holds it. tsserver, for one, accepts nothing else. */
function wrapForRequire(name, path) {
  const folder = join(root, "dist", "cjs", "plugins");
  const specifier = JSON.stringify(`../../transformer/${path}`);
  const type = `typeof import(${specifier}, { with: { "resolution-mode": "import" } }).default`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.js`), `module.exports = require(${specifier}).default;\n`);
  writeFileSync(join(folder, `${name}.d.ts`), `declare const plugin: ${type};\nexport = plugin;\n`);
}

compile("tsconfig.json");
compile("tsconfig.cjs.json");
compile("runtime/drivers/browser");
writeFileSync(join(root, "dist", "cjs", "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
wrapForRequire("transformer", "index.js");
wrapForRequire("unplugin", "hosts/unplugin/index.js");
wrapForRequire("editor", "hosts/editor/index.js");
linkForFixtures();
