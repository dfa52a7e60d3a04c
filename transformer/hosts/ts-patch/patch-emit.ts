import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { writeExports, type SchemaExport } from "../schema-export.js";
import type { Extension } from "./extend-program.js";
import { insertGenerated } from "./insert-generated.js";

function hasErrors(program: TS.Program): boolean {
  const all = [
    program.getConfigFileParsingDiagnostics,
    program.getOptionsDiagnostics,
    program.getSyntacticDiagnostics,
    program.getGlobalDiagnostics,
    program.getSemanticDiagnostics,
  ];
  return all.some((get) => get().some(({ category }) => category === ts.DiagnosticCategory.Error));
}

export function patchEmit(
  program: TS.Program,
  extensions: ReadonlyMap<string, Extension>,
  exports: readonly SchemaExport[],
): void {
  // ts-patch may have wrapped `emit` already. Its source transformers must come after ours, and see our imports.
  const emitters = program as TS.Program & { originalEmit: TS.Program["emit"] };
  const innermost = "originalEmit" in program ? "originalEmit" : "emit";
  const emit = emitters[innermost] as (...args: unknown[]) => TS.EmitResult;
  let pending = program.getCompilerOptions().noEmit ? [] : exports;
  emitters[innermost] = (file, writeFile, cancellation, onlyDeclarations, custom, ...rest: unknown[]) => {
    const transformers = { ...custom, before: [insertGenerated(extensions), ...(custom?.before ?? [])] };
    const result = emit(file, writeFile, cancellation, onlyDeclarations, transformers, ...rest);
    if (pending.length > 0 && !hasErrors(program)) writeExports(pending);
    pending = [];
    return result;
  };
}
