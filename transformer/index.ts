import { createRequire } from "node:module";
import type TS from "typescript";
import { useCompilerApi } from "./compiler-api.js";
import { declarationMessages as messages } from "./diagnostics/declaration-messages.js";
import { globalDiagnostic } from "./hosts/typescript-diagnostics.js";
import { mayHoldDatabase } from "./model/may-hold-database.js";

/** What ts-patch hands a source transformer, which is how it calls this one when `transformProgram` is missing. */
interface SourceTransformerExtras {
  readonly ts: typeof TS;
  addDiagnostic(diagnostic: TS.Diagnostic): number;
}

type Pipeline = typeof import("./hosts/ts-patch/transform-program.js");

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
  const original = program as TS.Program;
  const anchor = original.getSourceFiles().find(mayHoldDatabase);
  if (!anchor) return program;
  // Loaded only now, so that a program without a database pays next to nothing.
  const { transformProgram }: Pipeline = createRequire(import.meta.url)("./hosts/ts-patch/transform-program.js");
  return transformProgram(
    (extras as { ts: typeof TS }).ts,
    original,
    host as TS.CompilerHost | undefined,
    config,
    anchor,
  );
}
