// The one pipeline behind every host: a program in; code, schemas and diagnostics out. It writes nothing.

import type TS from "typescript";
import { compileDatabase, type CompiledDatabase } from "./compile-database.js";
import { useCompilerApi } from "./compiler-api.js";
import { catalogue } from "./diagnostics/catalogue.js";
import { declarationMessages as messages } from "./diagnostics/declaration-messages.js";
import { Reporter, type Diagnostic } from "./diagnostics/reporter.js";
import type { GeneratedCode } from "./emit/code.js";
import { emitDatabase } from "./emit/database.js";
import { GeneratedModule, type Placement } from "./emit/module.js";
import { locationOf, type ModelContext } from "./model/context.js";
import { readDatabase } from "./model/database.js";
import { faithfulProgram, findSources } from "./model/faithful-program.js";
import { findDatabases, type DatabaseClass } from "./model/find-databases.js";
import type { RoomOptions } from "./options.js";

export interface CompileRequest {
  /** The TypeScript that made the program. */
  readonly api: typeof TS;
  readonly program: TS.Program;
  readonly host?: TS.CompilerHost | undefined;
  readonly options: RoomOptions;
  /** For code in a file of its own: how that file imports the database's module. */
  readonly specifierOf?: (fileName: string) => string;
  /** Narrows the search for databases to some of the program's own files. */
  readonly isWanted?: (file: TS.SourceFile) => boolean;
}

/** The generated code of one database. */
export interface CodePart {
  readonly code: GeneratedCode;
  /** The offset in the user's file at which it must run: after what it extends, before what may open it. */
  readonly position: number;
}

export interface CompiledModule {
  readonly fileName: string;
  /** In the order of their positions. A part may use what an earlier one declares. */
  readonly parts: readonly CodePart[];
  readonly databases: readonly CompiledDatabase[];
  /** Some type could not be resolved. That is left for TypeScript to report, and the code is not fit to run. */
  readonly metUnresolvedType: boolean;
}

export interface Compilation {
  /** The program that the diagnostics refer to. It may hold sources that the given one has only declarations of. */
  readonly program: TS.Program;
  readonly modules: readonly CompiledModule[];
  readonly diagnostics: readonly Diagnostic[];
}

function compileModule(
  request: CompileRequest,
  file: TS.SourceFile,
  classes: readonly DatabaseClass[],
  declarationFiles: Set<string>,
  outer: Reporter,
): CompiledModule {
  const { program, options, specifierOf } = request;
  const placement: Placement = specifierOf
    ? { kind: "beside", specifier: specifierOf(file.fileName) }
    : { kind: "inside" };
  const module = new GeneratedModule(
    placement,
    specifierOf ? [] : (file.text.replaceAll('"ts-room', "").match(/[\w$]+/g) ?? []),
  );
  const contexts: ModelContext[] = [];
  const databases = classes.flatMap((found) => {
    const reporter = outer.within();
    const libraryFolder = found.base?.libraryFolder ?? "\0";
    const context = {
      program,
      checker: program.getTypeChecker(),
      reporter,
      file,
      needsExports: placement.kind === "beside",
      libraryFolder,
      types: new Map(),
      aliases: new Map(),
      declarationFiles,
    };
    contexts.push(context);
    try {
      const model = readDatabase(context, found);
      return model ? compileDatabase(model, options, reporter) : [];
    } catch (error) {
      // A fault of ours must not take the user's compiler or editor down.
      const cause = error instanceof Error ? (error.stack ?? error.message) : String(error);
      reporter.report(
        messages.internalError(found.declaration.name?.text ?? "a database", cause),
        locationOf(found.declaration),
      );
      return [];
    }
  });
  const parts = databases
    .toSorted((left, right) => left.model.end - right.model.end)
    .map(({ model, plan, failed }) => {
      emitDatabase(module, plan, model.exportName, failed);
      return { code: module.take(), position: model.end };
    });
  const metUnresolvedType = contexts.some(({ types }) =>
    [...types.values()].some(({ special }) => special === "unresolved"),
  );
  return { fileName: file.fileName, parts, databases, metUnresolvedType };
}

/** Makes a warning an error where the options say so. */
function escalate(diagnostic: Diagnostic, { strict, warningsAsErrors }: RoomOptions): Diagnostic {
  const isError = catalogue[diagnostic.name].severity === "strict" ? strict : warningsAsErrors;
  return isError ? { ...diagnostic, severity: "error" } : diagnostic;
}

export function compile(request: CompileRequest): Compilation {
  useCompilerApi(request.api);
  const original = request.program;
  const isOwn = (file: TS.SourceFile): boolean =>
    original.getSourceFile(file.fileName) === file &&
    !original.isSourceFileFromExternalLibrary(file) &&
    (request.isWanted?.(file) ?? true);
  const sources = new Map<string, string>();
  for (;;) {
    const program = faithfulProgram(original, sources, request.host);
    const reporter = new Reporter();
    const declarationFiles = new Set<string>();
    const byFile = new Map<TS.SourceFile, DatabaseClass[]>();
    for (const found of findDatabases(program, isOwn)) {
      const file = found.declaration.getSourceFile();
      byFile.set(file, [...(byFile.get(file) ?? []), found]);
    }
    const modules = [...byFile].map(([file, classes]) =>
      compileModule({ ...request, program }, file, classes, declarationFiles, reporter),
    );
    // Which declarations matter shows only on reading them. Those that have a source are read again, from there.
    const unread = [...findSources(original, declarationFiles)].filter(([file]) => !sources.has(file));
    for (const [file, source] of unread) sources.set(file, source);
    if (unread.length > 0) continue;
    return { program, modules, diagnostics: reporter.diagnostics.map((each) => escalate(each, request.options)) };
  }
}
