import { dirname } from "node:path";
import type TS from "typescript";
import type { CompiledDatabase } from "../../compile-database.js";
import { compile, type Compilation } from "../../compile.js";
import { ts } from "../../compiler-api.js";
import { catalogue } from "../../diagnostics/catalogue.js";
import type { Diagnostic } from "../../diagnostics/reporter.js";
import { mayHoldDatabase } from "../../model/may-hold-database.js";
import type { RoomOptions } from "../../options.js";
import { Scope } from "../../plan/scope.js";
import { dependenciesOf, isOfProject } from "../dependencies.js";
import { optionsIn } from "../plugin-entries.js";

export interface Analysis {
  readonly compilation: Compilation;
  readonly diagnostics: readonly Diagnostic[];
  readonly options: RoomOptions;
  /** The files that each database's module depends on. */
  readonly inputs: ReadonlyMap<string, ReadonlySet<string>>;
}

function analyse(program: TS.Program): Analysis {
  const compilerOptions = program.getCompilerOptions();
  const { configFilePath } = compilerOptions;
  const { options, problems } = optionsIn(
    compilerOptions,
    typeof configFilePath === "string" ? dirname(configFilePath) : program.getCurrentDirectory(),
  );
  const compilation = compile({ api: ts, program, options, isWanted: (file) => isOfProject(program, file) });
  // A fault in tsconfig.json is shown on each database, where it will be seen.
  const setup = compilation.modules.flatMap(({ databases }) =>
    databases.flatMap(({ model: { location } }) =>
      problems.map(({ name, message }) => ({
        name,
        message,
        location,
        code: catalogue[name].code,
        severity: "error" as const,
      })),
    ),
  );
  const inputs = compilation.modules.map(
    ({ fileName }) =>
      [fileName, new Set(dependenciesOf(compilation.program, fileName).map((file) => file.fileName))] as const,
  );
  return { compilation, diagnostics: [...setup, ...compilation.diagnostics], options, inputs: new Map(inputs) };
}

/** Whether all that changed are files which no database depends on, such as those of the user interface. */
function stillHolds({ diagnostics, inputs }: Analysis, before: TS.Program, now: TS.Program): boolean {
  if (diagnostics.some(({ severity }) => severity === "error")) return false;
  if (
    before.getCompilerOptions() !== now.getCompilerOptions() ||
    before.getSourceFiles().length !== now.getSourceFiles().length
  )
    return false;
  const matters = (file: TS.SourceFile): boolean =>
    file.isDeclarationFile || mayHoldDatabase(file) || [...inputs.values()].some((names) => names.has(file.fileName));
  return now.getSourceFiles().every((file) => {
    const earlier = before.getSourceFile(file.fileName);
    return earlier === file || (earlier !== undefined && !matters(file));
  });
}

/** Gives the analysis of a project's current program, and compiles as seldom as it can. */
export function createAnalyser(): (program: TS.Program) => Analysis {
  let last: { program: TS.Program; analysis: Analysis } | undefined;
  return (program) => {
    if (last?.program !== program)
      last = {
        program,
        analysis: last && stillHolds(last.analysis, last.program, program) ? last.analysis : analyse(program),
      };
    return last.analysis;
  };
}

/** The database that a declaration most likely belongs to: one that has it as a DAO or entity, else one that imports it. */
export function databaseFor(
  { compilation, inputs }: Analysis,
  fileName: string,
  typeName: string | undefined,
): CompiledDatabase | undefined {
  const importing = compilation.modules.filter((module) => inputs.get(module.fileName)!.has(fileName));
  const databases = (importing.length > 0 ? importing : compilation.modules).flatMap((module) => module.databases);
  const has = ({ model }: CompiledDatabase): boolean =>
    model.name === typeName ||
    model.entities.some(({ object }) => object.name === typeName) ||
    model.members.some((member) => member.kind === "dao" && member.dao.name === typeName);
  return databases.find(has) ?? databases[0];
}

export function withScope<T>({ options }: Analysis, { model }: CompiledDatabase, use: (scope: Scope) => T): T {
  const scope = new Scope(model, options.oldestSqlite);
  try {
    return use(scope);
  } finally {
    scope.catalog.close();
  }
}
