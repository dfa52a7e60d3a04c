import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { writeExports, type SchemaExport } from "../schema-export.js";
import type { Extension } from "./extend-program.js";

/** To find members of const enums, of which generated code has none, the printer would type check each access. */
function skipConstantLookups(node: TS.Node): void {
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) {
    ts.setEmitFlags(node, ts.EmitFlags.NoSubstitution);
  }
  node.forEachChild(skipConstantLookups);
}

/** Moves the generated statements up behind their database's class, since the rest of the file may already open it. */
function hoistGenerated(extensions: ReadonlyMap<string, Extension>): TS.TransformerFactory<TS.SourceFile> {
  return ({ factory }) =>
    (file) => {
      const extension = extensions.get(file.fileName);
      if (!extension) return file;
      file.statements.filter(({ end }) => end > extension.boundary).forEach(skipConstantLookups);
      const rank = ({ end }: TS.Statement): number => {
        const part = extension.parts.findLast(({ start }) => start < end);
        return part ? part.position + 0.5 : end;
      };
      // The last statement only keeps the imports alive through the type check.
      const statements = factory.createNodeArray(
        file.statements.slice(0, -1).sort((left, right) => rank(left) - rank(right)),
      );
      return factory.updateSourceFile(file, ts.setTextRange(statements, file.statements));
    };
}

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
  const emit = program.emit as (...args: unknown[]) => TS.EmitResult;
  let pending = program.getCompilerOptions().noEmit ? [] : exports;
  program.emit = (file, writeFile, cancellation, onlyDeclarations, custom, ...rest: unknown[]) => {
    const transformers = { ...custom, before: [hoistGenerated(extensions), ...(custom?.before ?? [])] };
    const result = emit(file, writeFile, cancellation, onlyDeclarations, transformers, ...rest);
    if (pending.length > 0 && !hasErrors(program)) writeExports(pending);
    pending = [];
    return result;
  };
}
