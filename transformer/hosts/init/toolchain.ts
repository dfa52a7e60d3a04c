import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ts } from "../../compiler-api.js";
import { pluginEntry, TRANSFORMER } from "../plugin-entries.js";
import { SetupError, type Project } from "../project.js";

export const ROUTES = ["transformer", "generate", "bundler"] as const;
export type Route = (typeof ROUTES)[number];

export interface Manifest {
  readonly path: string;
  readonly text: string;
  readonly scripts: Readonly<Record<string, string>>;
  /** Of every kind. */
  readonly dependencies: Readonly<Record<string, string>>;
}

export interface Bundler {
  /** The plugin's method for it. */
  readonly method: "vite" | "rollup" | "webpack";
  readonly tool: string;
  readonly configPath: string | undefined;
}

export function readManifest({ configPath }: Project): Manifest {
  const path = ts.findConfigFile(dirname(configPath), ts.sys.fileExists, "package.json");
  if (path === undefined)
    throw new SetupError(`There is no package.json beside or above ${configPath}. Run npm init first.`);
  const text = ts.sys.readFile(path)!;
  try {
    const { scripts = {}, dependencies, devDependencies } = JSON.parse(text);
    return { path, text, scripts, dependencies: { ...dependencies, ...devDependencies } };
  } catch (error) {
    throw new SetupError(`${path}: ${(error as Error).message}`);
  }
}

export function findBundlers({ path, dependencies }: Manifest): Bundler[] {
  const found = (["vite", "vitest", "rollup", "webpack"] as const).flatMap((tool): Bundler[] => {
    const configPath = ["ts", "mts", "js", "mjs", "cts", "cjs"]
      .map((extension) => join(dirname(path), `${tool}.config.${extension}`))
      .find(existsSync);
    return configPath || tool in dependencies ? [{ method: tool === "vitest" ? "vite" : tool, tool, configPath }] : [];
  });
  // Without a config of its own, Vitest reads Vite's.
  const hasVite = found.some(({ tool }) => tool === "vite");
  return found.filter(({ tool, configPath }) => tool !== "vitest" || configPath || !hasVite);
}

function typeScriptMajor({ path, dependencies }: Manifest): number | undefined {
  if (!("typescript" in dependencies)) return undefined;
  const installed = ts.findConfigFile(dirname(path), ts.sys.fileExists, "node_modules/typescript/package.json");
  const version =
    /\d+/.exec(dependencies["typescript"]!)?.[0] ?? (installed && JSON.parse(readFileSync(installed, "utf8")).version);
  return version ? parseInt(version, 10) : undefined;
}

/** The route that fits, and the reason. Generated files work with every tool, so they serve in any doubt. */
export function chooseRoute(projects: readonly Project[], manifest: Manifest): readonly [Route, string] {
  const options = projects.map(({ config }) => config.options);
  if (options.some((each) => pluginEntry(each, TRANSFORMER))) return ["transformer", "the transformer"];
  if (Object.values(manifest.scripts).some((script) => script.includes("ts-room generate")))
    return ["generate", "ts-room generate"];
  const unaided = ["jest", "tsx", "ts-node", "esbuild", "tsup", "@swc/core"].find(
    (name) => name in manifest.dependencies,
  );
  const bundler = findBundlers(manifest).find(({ tool }) => tool !== "vitest");
  if (bundler && unaided !== "jest") return ["bundler", bundler.tool];
  if (unaided) return ["generate", unaided];
  if (options.some((each) => each.noEmit || each.allowImportingTsExtensions || each.rewriteRelativeImportExtensions))
    return ["generate", "sources that run without tsc"];
  const major = typeScriptMajor(manifest);
  if (major === undefined) return ["generate", "no known compiler"];
  return [major === 5 || major === 6 ? "transformer" : "generate", `TypeScript ${major}`];
}
