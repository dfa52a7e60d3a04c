import { compile, type Compilation } from "../../compile.js";
import { ts } from "../../compiler-api.js";
import { createProgram, loadProject, SetupError } from "../project.js";
import { formatDiagnostics, toTypeScriptDiagnostic } from "../typescript-diagnostics.js";
import type { Invocation } from "./command.js";

/** Compiles the project that `--project` names, and prints its diagnostics. Gives nothing if there are errors. */
export function compileProject({ flags }: Invocation): Compilation | undefined {
  const project = loadProject(flags["project"] as string | undefined);
  const compilation = compile({ api: ts, program: createProgram(project), options: project.options });
  if (compilation.modules.length === 0) throw new SetupError(`${project.configPath} includes no @Database class.`);
  const diagnostics = [
    ...project.errors,
    ...compilation.diagnostics.map((each) => toTypeScriptDiagnostic(each, compilation.program)),
  ];
  process.stderr.write(formatDiagnostics(diagnostics, process.stderr.isTTY && !process.env["NO_COLOR"]));
  return diagnostics.some(({ category }) => category === ts.DiagnosticCategory.Error) ? undefined : compilation;
}
