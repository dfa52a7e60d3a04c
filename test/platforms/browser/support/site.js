// Builds and serves pages with Vite, from a folder in which ts-room is installed as its users have it.

import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, preview } from "vite";
import tsRoom from "../../../../dist/transformer/hosts/unplugin/index.js";
import { projectRoot, temporaryFolder } from "../../../support/files.js";

export const here = fileURLToPath(new URL("..", import.meta.url));
export const LOOPBACK = { host: "127.0.0.1", port: 0 };

/** Copies these folders side by side, installs the packages in the first, and gives that one. */
export function install(...sources) {
  const folder = temporaryFolder();
  const root = join(folder, basename(sources[0]));
  const modules = join(root, "node_modules");
  const filter = (path) => !["dist", "node_modules"].includes(basename(path));
  for (const source of sources) cpSync(source, join(folder, basename(source)), { recursive: true, filter });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const part of ["package.json", "dist/runtime"]) {
    cpSync(join(projectRoot, part), join(modules, "ts-room", part), { recursive: true });
  }
  symlinkSync(join(projectRoot, "dist/transformer"), join(modules, "ts-room/dist/transformer"), "junction");
  mkdirSync(join(modules, "@sqlite.org"));
  cpSync(join(here, "node_modules/@sqlite.org"), join(modules, "@sqlite.org"), { recursive: true });
  symlinkSync(join(here, "node_modules/vite"), join(modules, "vite"), "junction");
  return root;
}

/** The least that a user's configuration says. */
export const plainConfig = (root) => ({ root, configFile: false, logLevel: "error", plugins: [tsRoom.vite()] });

/** Serves what was built, with no special headers. */
export async function serve(root) {
  const server = await preview({ root, configFile: false, logLevel: "error", appType: "mpa", preview: LOOPBACK });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

let lab;

/** The built page in lab/, which hands ts-room to the tests as globals. */
export function buildLab() {
  return (lab ??= (async () => {
    const root = install(join(here, "lab"));
    await build(plainConfig(root));
    return root;
  })());
}
