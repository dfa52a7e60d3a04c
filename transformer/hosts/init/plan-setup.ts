// What `ts-room init` would change. It writes nothing.

import { basename, dirname, join } from "node:path";
import { ts } from "../../compiler-api.js";
import { EDITOR, pluginEntry, TRANSFORMER } from "../plugin-entries.js";
import type { Project } from "../project.js";
import { PLUGIN, withPlugin } from "./bundler-config.js";
import { extendItem, pushJson, setJson } from "./text-edits.js";
import { findBundlers, type Bundler, type Manifest, type Route } from "./toolchain.js";

export interface Setup {
  /** The text that each file should have. */
  readonly files: ReadonlyMap<string, string>;
  /** What is left for the user to do. */
  readonly steps: readonly string[];
}

const GENERATE = "ts-room generate";
const PLUGINS = ["compilerOptions", "plugins"];

function tsconfigFor({ configPath, config: { options }, options: roomOptions }: Project, route: Route): string {
  // A project that already uses ts-room may have warnings, which `strict` would turn into a failing build.
  const isNew = !pluginEntry(options, TRANSFORMER) && !pluginEntry(options, EDITOR);
  const wanted = [
    ...(route === "transformer" && !pluginEntry(options, TRANSFORMER)
      ? [{ transform: TRANSFORMER, transformProgram: true }]
      : []),
    ...(pluginEntry(options, EDITOR) ? [] : [{ name: EDITOR }]),
  ].map((entry, index) => (isNew && index === 0 ? { ...entry, strict: true, schemaLocation: "schemas" } : entry));
  // A list of plugins replaces that of the base config.
  const inherited = Array.isArray(options["plugins"]) ? options["plugins"] : [];
  const text = wanted.reduce(
    (edited, entry) => pushJson(edited, PLUGINS, entry, inherited),
    ts.sys.readFile(configPath)!,
  );
  if (isNew || roomOptions.schemaLocation !== undefined) return text;
  return extendItem(text, PLUGINS, [TRANSFORMER, EDITOR], "schemaLocation", "schemas");
}

function manifestForTransformer({ text, scripts, dependencies }: Manifest): string {
  for (const [name, script] of Object.entries(scripts)) {
    const patched = script.replace(/(?<=^|[;&|]\s*|\bnpx\s+)tsc(?=\s|$)/g, "tspc");
    if (patched !== script) text = setJson(text, ["scripts", name], patched);
  }
  return "ts-patch" in dependencies ? text : setJson(text, ["devDependencies", "ts-patch"], "^3.3.0");
}

function manifestForGenerate({ text, scripts }: Manifest, command: string): string {
  if (Object.values(scripts).some((script) => script.includes(GENERATE))) return text;
  // `start` is left alone where there is a build, since it then runs in production, perhaps without the sources.
  const names = ["build", "test", "dev", ...("build" in scripts ? [] : ["start"])].filter((name) => name in scripts);
  for (const name of names) text = setJson(text, ["scripts", name], `${command} && ${scripts[name]}`);
  return "generate" in scripts ? text : setJson(text, ["scripts", "generate"], command);
}

function bundlerSetup({ method, tool, configPath }: Bundler, folder: string): Setup {
  if (configPath === undefined && method === "vite") {
    const text = `import tsRoom from "${PLUGIN}";\n\nexport default { plugins: [tsRoom.vite()] };\n`;
    return { files: new Map([[join(folder, `${tool}.config.mjs`), text]]), steps: [] };
  }
  const text = configPath && withPlugin(configPath, ts.sys.readFile(configPath)!, method);
  if (text) return { files: new Map([[configPath, text]]), steps: [] };
  const place = configPath ? basename(configPath) : `your ${tool} config`;
  return {
    files: new Map(),
    steps: [`In ${place}, import tsRoom from "${PLUGIN}" and add tsRoom.${method}() to the plugins.`],
  };
}

/** `projectFlag` is what the command needs to find the project from the folder of package.json. */
export function planSetup(route: Route, projects: readonly Project[], manifest: Manifest, projectFlag: string): Setup {
  const files = new Map(projects.map((project) => [project.configPath, tsconfigFor(project, route)]));
  const steps: string[] = [];
  const bundlers = route === "generate" ? [] : findBundlers(manifest);
  for (const setup of bundlers.map((bundler) => bundlerSetup(bundler, dirname(manifest.path)))) {
    for (const [path, text] of setup.files) files.set(path, text);
    steps.push(...setup.steps);
  }
  if (route === "transformer") {
    files.set(manifest.path, manifestForTransformer(manifest));
    if (!("ts-patch" in manifest.dependencies)) steps.push("Run npm install, to get ts-patch.");
    steps.push("Build with npx tspc in place of tsc.");
  } else if (route === "generate") {
    files.set(manifest.path, manifestForGenerate(manifest, GENERATE + projectFlag));
    steps.push(
      `Run npx ${GENERATE}${projectFlag}, and give the builder <Database>_Impl from the .impl.ts file that it writes.`,
    );
  } else if (bundlers.length === 0) {
    steps.push(
      `Import tsRoom from "${PLUGIN}", and add tsRoom.esbuild(), .vite(), .rollup() or .webpack() to your bundler's plugins.`,
    );
  }
  return { files, steps };
}
