import type TS from "typescript";
import { classesOf } from "../../emit/code.js";
import { pluginEntry, TRANSFORMER } from "../plugin-entries.js";
import { toTypeScriptDiagnostic } from "../typescript-diagnostics.js";
import type { Analysis } from "./analysis.js";

/** TypeScript's errors for a name that is not declared, not exported, or not a member of a module. */
const UNKNOWN_NAME = new Set([2304, 2305, 2339, 2551, 2552, 2614, 2724]);

/** The transformer adds the `_Impl` classes to the database's module, where the editor cannot see them. */
function namesGeneratedClass({ compilation }: Analysis, { code, file, start = 0, length = 0 }: TS.Diagnostic): boolean {
  const name = file?.text.slice(start, start + length) ?? "";
  if (!UNKNOWN_NAME.has(code) || !name.endsWith("_Impl")) return false;
  const parts = compilation.modules.flatMap((module) => module.parts);
  return parts.some((part) => classesOf(part.code).some((each) => each.name === name));
}

export function diagnosticsOf(
  analysis: Analysis,
  program: TS.Program,
  fileName: string,
  typeScripts: readonly TS.Diagnostic[],
): TS.Diagnostic[] {
  const isTransformed = pluginEntry(program.getCompilerOptions(), TRANSFORMER) !== undefined;
  const ours = analysis.diagnostics.filter(({ location }) => location.fileName === fileName);
  return [
    ...typeScripts.filter((each) => !(isTransformed && namesGeneratedClass(analysis, each))),
    ...ours.map((each) => ({ ...toTypeScriptDiagnostic(each, program), source: "ts-room" })),
  ];
}
