import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import type { Extension } from "./extend-program.js";

type Getter = (file?: TS.SourceFile, ...rest: unknown[]) => readonly TS.Diagnostic[];

/** An incremental build asks through the last two, which are internal, and caches only what the first of them gives. */
type Getters = Record<
  "getSemanticDiagnostics" | "getDeclarationDiagnostics" | "getBindAndCheckDiagnostics" | "getProgramDiagnostics",
  Getter
>;

/** Type checking the generated code would take longer than all the rest, and tell the user nothing. */
function withoutGeneratedCode<T>(program: TS.Program, extensions: Iterable<Extension>, check: () => T): T {
  // Making the checker binds the files, which must happen while they are whole.
  program.getTypeChecker();
  const hidden = [...extensions].map(({ file, boundary }) => {
    const whole = file.statements;
    const shown = whole.filter((each) => each.end <= boundary || ts.isImportDeclaration(each) || each === whole.at(-1));
    Object.assign(file, { statements: ts.setTextRange(ts.factory.createNodeArray(shown), whole) });
    return () => Object.assign(file, { statements: whole });
  });
  try {
    return check();
  } finally {
    for (const restore of hidden) restore();
  }
}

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
  const check =
    (original: Getter): Getter =>
    (file, ...rest) => {
      const affected = file ? [extensions.get(file.fileName) ?? []].flat() : extensions.values();
      return withoutGeneratedCode(program, affected, () => original(file, ...rest));
    };
  const patch = (name: keyof Getters, original: Getter, added: readonly TS.Diagnostic[]): void => {
    getters[name] = (file, ...rest) => [
      ...original(file, ...rest).filter(isUsers),
      ...(!file || file.fileName === anchor ? added : []),
    ];
  };
  patch("getSemanticDiagnostics", check(getters.getSemanticDiagnostics), errors);
  patch("getBindAndCheckDiagnostics", check(getters.getBindAndCheckDiagnostics), []);
  patch("getProgramDiagnostics", getters.getProgramDiagnostics, errors);
  patch("getDeclarationDiagnostics", getters.getDeclarationDiagnostics, []);
}
