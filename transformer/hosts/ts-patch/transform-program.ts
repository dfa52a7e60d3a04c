import { dirname } from "node:path";
import type TS from "typescript";
import { compile } from "../../compile.js";
import { ts, useCompilerApi } from "../../compiler-api.js";
import { optionsIn } from "../plugin-entries.js";
import { pendingExports } from "../schema-export.js";
import { formatDiagnostics, globalDiagnostic, toTypeScriptDiagnostic } from "../typescript-diagnostics.js";
import { extendProgram } from "./extend-program.js";
import { patchDiagnostics } from "./patch-diagnostics.js";
import { patchEmit } from "./patch-emit.js";

/** Any diagnostic that tsc gets to see fails the build, so warnings are printed here. */
function printWarnings(warnings: readonly TS.Diagnostic[], { pretty }: TS.CompilerOptions): void {
  const isTerminal = (ts.sys.writeOutputIsTTY?.() ?? false) && !process.env["NO_COLOR"];
  if (warnings.length > 0) ts.sys.write(formatDiagnostics(warnings, typeof pretty === "boolean" ? pretty : isTerminal));
}

/** When another program transformer makes a program, ts-patch hands it to this one twice. */
const transformed = new WeakSet<TS.Program>();

/** Our errors are filed under `anchor`, a file of the program. */
export function transformProgram(
  api: typeof TS,
  original: TS.Program,
  host: TS.CompilerHost | undefined,
  entry: object,
  anchor: TS.SourceFile,
): TS.Program {
  if (transformed.has(original)) return original;
  useCompilerApi(api);
  const compilerOptions = original.getCompilerOptions();
  const { configFilePath } = compilerOptions;
  const { options, problems } = optionsIn(
    compilerOptions,
    typeof configFilePath === "string" ? dirname(configFilePath) : original.getCurrentDirectory(),
    entry,
  );
  const compilation = compile({ api, program: original, host, options });
  const diagnostics = [
    ...problems.map(globalDiagnostic),
    ...compilation.diagnostics.map((each) => toTypeScriptDiagnostic(each, compilation.program)),
  ];
  const exports = pendingExports(compilation);
  const { program, extensions } = extendProgram(
    original,
    host,
    compilation.modules,
    exports.map(({ path }) => path).join(),
  );
  const isError = ({ category }: TS.Diagnostic): boolean => category === ts.DiagnosticCategory.Error;
  printWarnings(
    diagnostics.filter((each) => !isError(each)),
    compilerOptions,
  );
  patchDiagnostics(program, extensions, anchor.fileName, diagnostics.filter(isError));
  patchEmit(program, extensions, exports);
  transformed.add(program);
  return program;
}
