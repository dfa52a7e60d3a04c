import type TS from "typescript";
import { useCompilerApi } from "./compiler-api.js";
import { declarationMessages as messages } from "./diagnostics/declaration-messages.js";
import { transformProgram } from "./hosts/ts-patch/transform-program.js";
import { globalDiagnostic } from "./hosts/typescript-diagnostics.js";

/** What ts-patch hands a source transformer, which is how it calls this one when `transformProgram` is missing. */
interface SourceTransformerExtras {
  readonly ts: typeof TS;
  addDiagnostic(diagnostic: TS.Diagnostic): number;
}

const warned = new WeakSet<object>();

function refuseAsSourceTransformer(
  program: object,
  extras: SourceTransformerExtras,
): TS.TransformerFactory<TS.SourceFile> {
  useCompilerApi(extras.ts);
  if (!warned.has(program)) extras.addDiagnostic(globalDiagnostic(messages.missingTransformProgram()));
  warned.add(program);
  return () => (file) => file;
}

/** The ts-patch plugin: `{ "transform": "ts-room/transformer", "transformProgram": true }`. */
export default function transformer(
  program: object,
  host: object | undefined,
  config: object,
  extras?: object,
): object {
  if (!extras) return refuseAsSourceTransformer(program, config as SourceTransformerExtras);
  return transformProgram(
    (extras as { ts: typeof TS }).ts,
    program as TS.Program,
    host as TS.CompilerHost | undefined,
    config,
  );
}
