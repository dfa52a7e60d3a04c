import { createHash } from "node:crypto";
import type TS from "typescript";
import type { CompiledModule } from "../../compile.js";
import { ts } from "../../compiler-api.js";

/** A database's module, with generated code after the user's text, where it shifts none of their lines. */
export interface Extension {
  readonly file: TS.SourceFile;
  /** The length of the user's text. */
  readonly boundary: number;
  /** Where each part of the generated code starts, and the place in the user's text at which it must run. */
  readonly parts: readonly { readonly start: number; readonly position: number }[];
}

type Versioned = TS.SourceFile & { version?: string; parseDiagnostics?: readonly unknown[] };

/** A watching build often generates the same code again, and need not parse and bind it again. */
const lastExtended = new WeakMap<TS.SourceFile, { readonly file: TS.SourceFile; readonly salt: string }>();

function extendFile(original: Versioned, module: CompiledModule, salt: string): Extension {
  let text = `${original.text}\n`;
  const parts = module.parts.map(({ code, position }) => {
    const start = text.length;
    text += `\n${code}`;
    return { start, position };
  });
  // tsc drops an import that it has not seen used, and it sees no more of the generated code than this last statement.
  text += `void [${module.importedNames.join(", ")}];\n`;
  const last = lastExtended.get(original);
  if (last?.file.text === text && last.salt === salt) return { file: last.file, boundary: original.text.length, parts };
  // The internal member that makes a file a module under `moduleDetection`.
  const { setExternalModuleIndicator } = original as { setExternalModuleIndicator?: (file: TS.SourceFile) => void };
  const language = {
    languageVersion: original.languageVersion,
    impliedNodeFormat: original.impliedNodeFormat,
    setExternalModuleIndicator,
  };
  const file: Versioned = ts.createSourceFile(original.fileName, text, language);
  // Incremental builds compare versions, and must see a change in any type that the generated code was made from.
  if (original.version !== undefined) file.version = createHash("sha256").update(text).update(salt).digest("hex");
  lastExtended.set(original, { file, salt });
  return { file, boundary: original.text.length, parts };
}

/** `salt` is whatever else should make an incremental build emit the modules again. */
export function extendProgram(
  program: TS.Program,
  host: TS.CompilerHost | undefined,
  modules: readonly CompiledModule[],
  salt: string,
): { program: TS.Program; extensions: ReadonlyMap<string, Extension> } {
  const extensions = new Map<string, Extension>();
  for (const module of modules) {
    const original: Versioned = program.getSourceFile(module.fileName)!;
    // An unclosed brace would swallow the generated code.
    if (module.databases.length > 0 && !original.parseDiagnostics?.length)
      extensions.set(module.fileName, extendFile(original, module, salt));
  }
  if (extensions.size === 0) return { program, extensions };
  const base = host ?? ts.createCompilerHost(program.getCompilerOptions());
  const parsed = new Map(program.getSourceFiles().map((file) => [file.fileName, file]));
  const known = (name: string): TS.SourceFile | undefined => {
    const file = extensions.get(name)?.file ?? parsed.get(name);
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
  const extended = ts.createProgram({
    rootNames: program.getRootFileNames(),
    options: program.getCompilerOptions(),
    projectReferences: program.getProjectReferences(),
    configFileParsingDiagnostics: program.getConfigFileParsingDiagnostics(),
    host: extendedHost,
    oldProgram: program,
  });
  return { program: extended, extensions };
}
