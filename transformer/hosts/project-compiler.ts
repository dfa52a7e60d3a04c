// Runs the pipeline where no compiler is at work: for the command and for bundlers.

import { resolve } from "node:path";
import type TS from "typescript";
import { compile, type Compilation, type CompiledModule } from "../compile.js";
import { ts } from "../compiler-api.js";
import { importPath } from "../model/import-path.js";
import { dependenciesOf, isOfProject } from "./dependencies.js";
import { isGenerated } from "./generated-file.js";
import { loadCompilerApi, SetupError, type Project } from "./project.js";
import { toTypeScriptDiagnostic } from "./typescript-diagnostics.js";

export interface Build {
  readonly project: Project;
  readonly compilation: Compilation;
  readonly diagnostics: readonly TS.Diagnostic[];
  readonly failed: boolean;
}

export interface BuildRequest {
  /** Makes code for a file beside each module. */
  readonly beside?: boolean;
  /** Compiles just this module, even if the project does not list it. */
  readonly only?: string;
}

export const isError = ({ category }: TS.Diagnostic): boolean => category === ts.DiagnosticCategory.Error;

/** No type check need follow, so the faults that would make the code wrong are asked of TypeScript here. */
function typeScriptErrors(program: TS.Program, module: CompiledModule): TS.Diagnostic[] {
  const files = dependenciesOf(program, module.fileName);
  const syntax = files.flatMap((file) => program.getSyntacticDiagnostics(file));
  if (syntax.length > 0 || !module.metUnresolvedType) return syntax;
  const isAboutGeneratedCode = ({ file, start = 0, length = 0 }: TS.Diagnostic): boolean =>
    /_Impl$|\.impl(\.[cm]?[jt]s)?["']$/.test(file?.text.slice(start, start + length) ?? "");
  return files.flatMap((file) => program.getSemanticDiagnostics(file)).filter((each) => !isAboutGeneratedCode(each));
}

/** Keeps parsed files from one build to the next. */
export class ProjectCompiler {
  readonly #parsed = new Map<string, TS.SourceFile>();

  build(project: Project, { beside, only }: BuildRequest = {}): Build {
    const api = loadCompilerApi();
    const { fileNames, projectReferences } = project.config;
    const options = { ...project.config.options, noCheck: false };
    const isOnly = (name: string): boolean => resolve(name) === only;
    const unlisted = only === undefined || fileNames.some(isOnly) ? [] : [only];
    const host = this.#host(options);
    const rootNames = [...fileNames, ...unlisted].filter((name) => !isGenerated(name));
    const program = ts.createProgram({ rootNames, options, projectReferences, host });
    const compilation = compile({
      api,
      program,
      host,
      options: project.options,
      isWanted: (file) => (only === undefined ? isOfProject(program, file) : isOnly(file.fileName)),
      ...(beside && { specifierOf: (name) => importPath(program, program.getSourceFile(name)!, name) }),
    });
    const diagnostics = ts.sortAndDeduplicateDiagnostics([
      ...project.errors,
      ...compilation.modules.flatMap((module) => typeScriptErrors(compilation.program, module)),
      ...compilation.diagnostics.map((each) => toTypeScriptDiagnostic(each, compilation.program)),
    ]);
    if (diagnostics.some(isError)) return { project, compilation, diagnostics, failed: true };
    const incomplete = compilation.modules.flatMap(({ databases }) => databases).find(({ failed }) => failed);
    if (incomplete)
      throw new SetupError(
        `${incomplete.model.name} uses a type that cannot be resolved. Look for a comment, such as @ts-nocheck, that hides TypeScript's error.`,
      );
    return { project, compilation, diagnostics, failed: false };
  }

  /** It hides generated files, so that a stale one counts for no more than a missing one. */
  #host(
    options: TS.CompilerOptions,
  ): TS.CompilerHost & Pick<TS.WatchCompilerHost<never>, "useSourceOfProjectReferenceRedirect"> {
    const base = ts.createCompilerHost(options);
    const settings = JSON.stringify(options);
    return {
      ...base,
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
      // A referenced project need not have been built.
      useSourceOfProjectReferenceRedirect: () => true,
      fileExists: (name) => base.fileExists(name) && !isGenerated(name),
      getSourceFile: (name, language) => {
        const text = base.readFile(name);
        if (text === undefined) return undefined;
        const key = `${name}\0${typeof language === "object" && language.impliedNodeFormat}\0${settings}`;
        if (this.#parsed.get(key)?.text !== text) this.#parsed.set(key, ts.createSourceFile(name, text, language));
        return this.#parsed.get(key);
      },
    };
  }
}
