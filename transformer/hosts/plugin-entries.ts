import type TS from "typescript";
import { readOptions } from "../options.js";

export const TRANSFORMER = "ts-room/transformer";
export const EDITOR = "ts-room/editor";

export interface PluginEntry {
  readonly transform?: string;
  readonly name?: string;
}

export function pluginEntry({ plugins }: TS.CompilerOptions, name: string): PluginEntry | undefined {
  const entries = (Array.isArray(plugins) ? plugins : []) as (PluginEntry | undefined)[];
  return entries.find((entry) => entry?.transform === name || entry?.name === name);
}

/** The options may stand in the transformer's entry or in the editor plugin's. Every host reads both. */
export function optionsIn(
  compilerOptions: TS.CompilerOptions,
  projectFolder: string,
  transformerEntry: object | undefined = pluginEntry(compilerOptions, TRANSFORMER),
): ReturnType<typeof readOptions> {
  return readOptions({ ...pluginEntry(compilerOptions, EDITOR), ...transformerEntry }, projectFolder);
}
