import type TS from "typescript";
import { useCompilerApi } from "../../compiler-api.js";
import { catalogue } from "../../diagnostics/catalogue.js";
import { createAnalyser } from "./analysis.js";
import { commentAt } from "./comment-at.js";
import { completionsAt } from "./completions.js";
import { diagnosticsOf } from "./diagnostics.js";
import { hoverAt } from "./hover.js";
import { quickFixes } from "./quick-fixes.js";

/** Editors ask for fixes only to the errors that the server lists, and that list can be added to only internally. */
export function announceFixes(api: typeof TS): void {
  const { codefix } = api as { codefix?: { registerCodeFix?(fix: object): void } };
  codefix?.registerCodeFix?.({
    errorCodes: Object.values(catalogue).map(({ code }) => code),
    getCodeActions: () => undefined,
  });
}

export function decorate(
  api: typeof TS,
  { languageService: service, project }: TS.server.PluginCreateInfo,
): TS.LanguageService {
  const analyse = createAnalyser();

  /** A fault of ours is logged, and leaves the editor with TypeScript's own answer. */
  function attempt<T>(fileName: string, work: (program: TS.Program, file: TS.SourceFile) => T): T | undefined {
    const program = service.getProgram();
    const file = program?.getSourceFile(fileName);
    if (!program || !file) return undefined;
    useCompilerApi(api);
    try {
      return work(program, file);
    } catch (error) {
      if (error instanceof api.OperationCanceledException) throw error;
      project.projectService.logger.info(`ts-room: ${error instanceof Error ? error.stack : String(error)}`);
      return undefined;
    }
  }

  return {
    ...service,
    getSemanticDiagnostics(fileName) {
      const own = service.getSemanticDiagnostics(fileName);
      return attempt(fileName, (program, file) => diagnosticsOf(analyse(program), program, file.fileName, own)) ?? own;
    },
    getCompletionsAtPosition(fileName, position, ...rest) {
      const found = attempt(fileName, (program, file) =>
        completionsAt(() => analyse(program), program, file, position),
      );
      const own = found?.isExclusive ? undefined : service.getCompletionsAtPosition(fileName, position, ...rest);
      if (!found) return own;
      const entries = [...found.entries, ...(own?.entries ?? [])];
      return {
        isGlobalCompletion: false,
        isMemberCompletion: false,
        isNewIdentifierLocation: true,
        defaultCommitCharacters: [],
        entries,
      };
    },
    getQuickInfoAtPosition(fileName, position, ...rest) {
      const found = attempt(
        fileName,
        (program, file) => commentAt(file, position) && hoverAt(analyse(program), file.fileName, position),
      );
      return found ?? service.getQuickInfoAtPosition(fileName, position, ...rest);
    },
    getCodeFixesAtPosition(fileName, start, end, codes, ...rest) {
      const found = attempt(fileName, (program, file) =>
        quickFixes(analyse(program), program, { fileName: file.fileName, start, end }, codes),
      );
      return [...(found ?? []), ...service.getCodeFixesAtPosition(fileName, start, end, codes, ...rest)];
    },
  };
}
