import { dirname, resolve } from "node:path";
import { ts } from "../../compiler-api.js";
import { dependenciesOf } from "../dependencies.js";
import { isGenerated } from "../generated-file.js";
import { isError, ProjectCompiler } from "../project-compiler.js";
import {
  configFilesOf,
  findConfig,
  loadCompilerApi,
  readProject,
  SetupError,
  withReferences,
  type Project,
} from "../project.js";
import { pendingExports, writeExports, type SchemaExport } from "../schema-export.js";
import { formatDiagnostics } from "../typescript-diagnostics.js";
import { extendModule } from "./extend-module.js";

export interface ModuleResult {
  /** The files whose change calls for compiling the module again. */
  readonly inputs: readonly string[];
  readonly warnings: readonly string[];
  readonly error?: string;
  readonly output?: ReturnType<typeof extendModule>;
}

function projectOf(path: string, given: string | undefined): Project {
  const configPath = given === undefined ? ts.findConfigFile(dirname(path), ts.sys.fileExists) : findConfig(given);
  if (configPath === undefined)
    throw new SetupError(`No tsconfig.json in a folder above ${path}. Name one with the plugin's option "project".`);
  const lists = ({ config }: Project): boolean => config.fileNames.some((name) => resolve(name) === path);
  const nearest = readProject(configPath);
  if (lists(nearest)) return nearest;
  const all = withReferences(nearest);
  return all.find(lists) ?? all.find(({ config }) => config.fileNames.length > 0) ?? nearest;
}

/** Compiles the modules that a bundler meets, and holds their schemas back until it has succeeded. */
export class ModuleCompiler {
  readonly #compiler = new ProjectCompiler();
  readonly #exports = new Map<string, readonly SchemaExport[]>();

  constructor(private readonly project: string | undefined) {
    loadCompilerApi();
  }

  compile(id: string, text: string): ModuleResult | undefined {
    const path = resolve(id);
    this.#exports.delete(path);
    if (!ts.sys.fileExists(path) || isGenerated(path)) return undefined;
    const project = projectOf(path, this.project);
    const { compilation, diagnostics, failed } = this.#compiler.build(project, { only: path });
    const [module] = compilation.modules;
    if (!module) return undefined;
    const { schemaLocation } = project.options;
    const inputs = [
      ...configFilesOf(project),
      ...dependenciesOf(compilation.program, module.fileName).map(({ fileName }) => fileName),
      ...(schemaLocation === undefined ? [] : ts.sys.readDirectory(schemaLocation, [".json"])),
    ].filter((input) => resolve(input) !== path);
    const warnings = diagnostics
      .filter((each) => !isError(each))
      .map((each) => formatDiagnostics([each], false).trimEnd());
    if (failed) return { inputs, warnings, error: formatDiagnostics(diagnostics.filter(isError), false).trimEnd() };
    this.#exports.set(path, pendingExports(compilation));
    return {
      inputs,
      warnings,
      output: extendModule(module, compilation.program.getSourceFile(module.fileName)!, text),
    };
  }

  exportSchemas(): void {
    writeExports([...this.#exports.values()].flat());
    this.#exports.clear();
  }
}
