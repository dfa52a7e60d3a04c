import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { catalogue } from "../diagnostics/catalogue.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Diagnostic } from "../diagnostics/reporter.js";

/** An error without a place in the source. */
export function globalDiagnostic({ name, message }: Problem): TS.Diagnostic {
  const { code } = catalogue[name];
  return {
    category: ts.DiagnosticCategory.Error,
    code,
    messageText: `${message} [${name}]`,
    file: undefined,
    start: undefined,
    length: undefined,
  };
}

export function toTypeScriptDiagnostic(diagnostic: Diagnostic, program: TS.Program): TS.Diagnostic {
  const { fileName, start, end } = diagnostic.location;
  return {
    ...globalDiagnostic(diagnostic),
    category: diagnostic.severity === "error" ? ts.DiagnosticCategory.Error : ts.DiagnosticCategory.Warning,
    // A source that stands in for a .d.ts is filed under that one's name.
    file: program.getSourceFiles().find((file) => file.fileName === fileName),
    start,
    length: end - start,
  };
}

/** As tsc prints them: with colour and the offending line when `pretty`. */
export function formatDiagnostics(diagnostics: readonly TS.Diagnostic[], pretty: boolean): string {
  const host: TS.FormatDiagnosticsHost = {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => ts.sys.getCurrentDirectory(),
    getNewLine: () => ts.sys.newLine,
  };
  return diagnostics
    .map((each) =>
      pretty ? ts.formatDiagnosticsWithColorAndContext([each], host) + ts.sys.newLine : ts.formatDiagnostic(each, host),
    )
    .join("");
}
