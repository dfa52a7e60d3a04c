// For hosts that make their own program, rather than being handed one.

import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type TS from "typescript";
import { ts, useCompilerApi } from "../compiler-api.js";
import type { RoomOptions } from "../options.js";
import { optionsIn } from "./plugin-entries.js";
import { globalDiagnostic } from "./typescript-diagnostics.js";

/** A fault in how a host was called or set up. Its message is all that the user needs. */
export class SetupError extends Error {}

const MISSING_FILE = [5083, 6053];

export interface Project {
  readonly configPath: string;
  readonly config: TS.ParsedCommandLine;
  readonly options: RoomOptions;
  /** Faults in ts-room's own entries among the plugins. */
  readonly errors: readonly TS.Diagnostic[];
}

/**
 * Our own dependency, since the user's TypeScript may be version 7, which has no such API. It is `typescript` itself
 * because `@typescript/typescript6` brings an alias whose `tsc` command takes the place of the user's.
 */
export function loadCompilerApi(): typeof TS {
  const api = createRequire(import.meta.url)("typescript") as typeof TS;
  useCompilerApi(api);
  return api;
}

export function findConfig(given: string | undefined): string {
  const path = given === undefined ? ts.findConfigFile(process.cwd(), ts.sys.fileExists) : resolve(given);
  if (path === undefined) throw new SetupError("No tsconfig.json here or in a folder above. Name one with --project.");
  const file = ts.sys.directoryExists(path) ? resolve(path, "tsconfig.json") : path;
  if (!ts.sys.fileExists(file)) throw new SetupError(`${file} does not exist. Name a tsconfig file, or its folder.`);
  return file;
}

export function readProject(configPath: string): Project {
  const refuse = ({ messageText }: TS.Diagnostic): never => {
    throw new SetupError(`${configPath}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
  };
  const syntaxError = ts.readConfigFile(configPath, ts.sys.readFile).error;
  if (syntaxError) refuse(syntaxError);
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse };
  const config = ts.getParsedCommandLineOfConfigFile(configPath, {}, host)!;
  // Other faults may be options of a later TypeScript, but a base that is missing could have held ours.
  const missingBase = config.errors.find(({ code }) => MISSING_FILE.includes(code));
  if (missingBase) refuse(missingBase);
  // A library that only a later TypeScript knows has been left out. Our latest stands in for it.
  if (config.errors.some(({ messageText }) => String(messageText).includes("'--lib'")))
    config.options.lib = [...(config.options.lib ?? []).filter(Boolean), "lib.esnext.d.ts"];
  const { options, problems } = optionsIn(config.options, dirname(configPath));
  return { configPath, config, options, errors: problems.map(globalDiagnostic) };
}

/** The project, then all that it references, however indirectly. */
export function withReferences(root: Project): Project[] {
  const found = new Map([[root.configPath, root]]);
  for (const { config } of found.values()) {
    for (const reference of config.projectReferences ?? []) {
      const path = findConfig(reference.path);
      if (!found.has(path)) found.set(path, readProject(path));
    }
  }
  return [...found.values()];
}

/**
 * `given` is a tsconfig file or its folder. Without it, the nearest tsconfig.json is read. One that has references but no
 * files, as in Vite's templates, is followed by the projects that it references.
 */
export function loadProjects(given: string | undefined): Project[] {
  loadCompilerApi();
  const root = readProject(findConfig(given));
  return root.config.fileNames.length === 0 ? withReferences(root) : [root];
}

/** The tsconfig files that a project was read from. */
export function configFilesOf({ configPath, config }: Project): string[] {
  const file = config.options["configFile"] as TS.TsConfigSourceFile | undefined;
  return [configPath, ...(file?.extendedSourceFiles ?? [])];
}
