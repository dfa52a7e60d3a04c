import type TS from "typescript";
import type { Extension } from "./extend-program.js";

type Getter = (file?: TS.SourceFile, ...rest: unknown[]) => readonly TS.Diagnostic[];

/** An incremental build asks through the last two, which are internal, and caches only what the first of them gives. */
type Getters = Record<
  "getSemanticDiagnostics" | "getDeclarationDiagnostics" | "getBindAndCheckDiagnostics" | "getProgramDiagnostics",
  Getter
>;

/**
 * Adds our errors to those of `anchor`, and hides what the user's options find to say about generated code. As global
 * diagnostics, ours would make tsc skip the type check.
 */
export function patchDiagnostics(
  program: TS.Program,
  extensions: ReadonlyMap<string, Extension>,
  anchor: string | undefined,
  errors: readonly TS.Diagnostic[],
): void {
  const getters = program as unknown as Getters;
  const isUsers = ({ file, start = 0 }: TS.Diagnostic): boolean =>
    start <= (extensions.get(file?.fileName ?? "")?.boundary ?? Infinity);
  const patch = (name: keyof Getters, added: readonly TS.Diagnostic[]): void => {
    const original = getters[name];
    getters[name] = (file, ...rest) => [
      ...original(file, ...rest).filter(isUsers),
      ...(!file || file.fileName === anchor ? added : []),
    ];
  };
  patch("getSemanticDiagnostics", errors);
  patch("getBindAndCheckDiagnostics", []);
  patch("getProgramDiagnostics", errors);
  patch("getDeclarationDiagnostics", []);
}
