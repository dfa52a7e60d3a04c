// Shows the generated code to the parts of tsc that come before the emit: the type check, and incremental builds.

import { createHash } from "node:crypto";
import type TS from "typescript";
import type { CodePart, CompiledModule } from "../../compile.js";
import { ts } from "../../compiler-api.js";
import { asDeclarations } from "../../emit/code.js";

/** A database's module, and the code that it is to get. */
export interface Extension {
  /** The length of the user's text. Declarations may follow it, where they shift none of the user's lines. */
  readonly boundary: number;
  readonly parts: readonly CodePart[];
}

type Versioned = TS.SourceFile & { version?: string; parseDiagnostics?: readonly unknown[] };

/** Declaring the classes takes a second program and a second type checker, which most builds can do without. */
function needsDeclarations(program: TS.Program): boolean {
  const { declaration, composite } = program.getCompilerOptions();
  const namesOne = (file: TS.SourceFile): boolean =>
    !program.isSourceFileDefaultLibrary(file) &&
    !program.isSourceFileFromExternalLibrary(file) &&
    file.text.includes("_Impl");
  return Boolean(declaration || composite) || program.getSourceFiles().some(namesOne);
}

/** A watching build often declares the same classes again, and need not parse and bind them again. */
const lastDeclared = new WeakMap<TS.SourceFile, TS.SourceFile>();

function withDeclarations(original: TS.SourceFile, parts: readonly CodePart[]): TS.SourceFile {
  const text = [`${original.text}\n`, ...parts.map(({ code }) => asDeclarations(code))].join("\n");
  const last = lastDeclared.get(original);
  if (last?.text === text) return last;
  // The internal member that makes a file a module under `moduleDetection`.
  const { setExternalModuleIndicator } = original as { setExternalModuleIndicator?: (file: TS.SourceFile) => void };
  const language = {
    languageVersion: original.languageVersion,
    impliedNodeFormat: original.impliedNodeFormat,
    setExternalModuleIndicator,
  };
  const file = ts.createSourceFile(original.fileName, text, language);
  lastDeclared.set(original, file);
  return file;
}

/** Incremental builds compare versions, and must see a change in anything that the generated code was made from. */
function versionOf(file: TS.SourceFile, parts: readonly CodePart[], salt: string): string {
  return createHash("sha256").update(file.text).update(JSON.stringify(parts)).update(salt).digest("hex");
}

function withFiles(
  program: TS.Program,
  host: TS.CompilerHost | undefined,
  replacements: ReadonlyMap<string, TS.SourceFile>,
): TS.Program {
  const base = host ?? ts.createCompilerHost(program.getCompilerOptions());
  const parsed = new Map(program.getSourceFiles().map((file) => [file.fileName, file]));
  const known = (name: string): TS.SourceFile | undefined => {
    const file = replacements.get(name) ?? parsed.get(name);
    // A file that stands for its copy in another package must be made anew by the program that holds it.
    return file && !("redirectInfo" in file && file.redirectInfo) ? file : undefined;
  };
  const extendedHost: TS.CompilerHost = {
    ...base,
    getSourceFile: (name, ...rest) => known(name) ?? base.getSourceFile(name, ...rest),
  };
  const { getSourceFileByPath } = base;
  if (getSourceFileByPath)
    extendedHost.getSourceFileByPath = (name, ...rest) => known(name) ?? getSourceFileByPath(name, ...rest);
  return ts.createProgram({
    rootNames: program.getRootFileNames(),
    options: program.getCompilerOptions(),
    projectReferences: program.getProjectReferences(),
    configFileParsingDiagnostics: program.getConfigFileParsingDiagnostics(),
    host: extendedHost,
    oldProgram: program,
  });
}

/** `salt` is whatever else should make an incremental build emit the modules again. */
export function extendProgram(
  program: TS.Program,
  host: TS.CompilerHost | undefined,
  modules: readonly CompiledModule[],
  salt: string,
): { program: TS.Program; extensions: ReadonlyMap<string, Extension> } {
  const extensions = new Map<string, Extension>();
  const replacements = new Map<string, TS.SourceFile>();
  const declares = needsDeclarations(program);
  for (const { fileName, parts } of modules) {
    const original: Versioned = program.getSourceFile(fileName)!;
    // An unclosed brace would swallow the generated code.
    if (parts.length === 0 || original.parseDiagnostics?.length) continue;
    extensions.set(fileName, { boundary: original.text.length, parts });
    const file: Versioned = declares ? withDeclarations(original, parts) : original;
    if (original.version !== undefined) file.version = versionOf(file, parts, salt);
    if (declares) replacements.set(fileName, file);
  }
  return { program: replacements.size > 0 ? withFiles(program, host, replacements) : program, extensions };
}
