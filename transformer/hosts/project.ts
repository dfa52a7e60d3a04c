// For hosts that make their own program, rather than being handed one.

import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type TS from "typescript";
import { ts, useCompilerApi } from "../compiler-api.js";
import { readOptions, type RoomOptions } from "../options.js";
import { globalDiagnostic } from "./typescript-diagnostics.js";

/** A fault in how a host was called or set up. Its message is all that the user needs. */
export class SetupError extends Error {}

export interface Project {
  readonly configPath: string;
  readonly config: TS.ParsedCommandLine;
  readonly options: RoomOptions;
  /** Faults in ts-room's own entry among the plugins. */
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

function findConfig(given: string | undefined): string {
  const path = given === undefined ? ts.findConfigFile(process.cwd(), ts.sys.fileExists) : resolve(given);
  if (path === undefined) throw new SetupError("No tsconfig.json here or in a folder above. Name one with --project.");
  const file = ts.sys.directoryExists(path) ? resolve(path, "tsconfig.json") : path;
  if (!ts.sys.fileExists(file)) throw new SetupError(`${file} does not exist. Name a tsconfig file, or its folder.`);
  return file;
}

/** The options may stand in the transformer's entry, or in the editor plugin's where there is no transformer. */
function pluginEntry({ plugins }: TS.CompilerOptions): object {
  const entries = (Array.isArray(plugins) ? plugins : []) as { transform?: string; name?: string }[];
  const find = (name: string): object | undefined => entries.find((entry) => (entry.transform ?? entry.name) === name);
  return { ...find("ts-room/editor"), ...find("ts-room/transformer") };
}

/** `given` is a tsconfig file or its folder. Without it, the nearest tsconfig.json is read. */
export function loadProject(given: string | undefined): Project {
  loadCompilerApi();
  const configPath = findConfig(given);
  const refuse = ({ messageText }: TS.Diagnostic): never => {
    throw new SetupError(`${configPath}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
  };
  const syntaxError = ts.readConfigFile(configPath, ts.sys.readFile).error;
  if (syntaxError) refuse(syntaxError);
  const config = ts.getParsedCommandLineOfConfigFile(
    configPath,
    {},
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse },
  )!;
  const { options, problems } = readOptions(pluginEntry(config.options), dirname(configPath));
  return { configPath, config, options, errors: problems.map(globalDiagnostic) };
}

export function createProgram({ config }: Project): TS.Program {
  return ts.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    projectReferences: config.projectReferences,
  });
}
