import { existsSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { generatedPath, generatedText, isGenerated, sourcePaths } from "../generated-file.js";
import type { Build } from "../project-compiler.js";
import { SetupError } from "../project.js";
import { pendingExports } from "../schema-export.js";

export interface Changes {
  readonly writes: readonly { readonly path: string; readonly text: string }[];
  readonly removals: readonly string[];
}

export const shown = (path: string): string => relative(".", path);

function isCurrent(path: string, text: string): boolean {
  if (!existsSync(path)) return false;
  if (!isGenerated(path))
    throw new SetupError(
      `${shown(path)} was not written by ts-room, and stands where generated code belongs. Rename it.`,
    );
  // Git may have changed the line ends.
  return readFileSync(path, "utf8").replaceAll("\r\n", "\n") === text;
}

/** Generated files whose module is gone, or is in the project and has no database. Any other is another project's. */
function leftOver({ project, compilation }: Build): string[] {
  const isInProject = (path: string): boolean => compilation.program.getSourceFile(path) !== undefined;
  return project.config.fileNames.filter(
    (path) => isGenerated(path) && sourcePaths(path).every((source) => !existsSync(source) || isInProject(source)),
  );
}

/** What it takes to bring the generated files and the exported schemas up to date. */
export function changesFor(builds: readonly Build[], { onlyRequired = false } = {}): Changes {
  const modules = builds.flatMap(({ compilation }) => compilation.modules);
  const wanted = new Map(modules.map((module) => [generatedPath(module.fileName), generatedText(module)]));
  const schemas = new Map(
    builds
      .flatMap(({ compilation }) => pendingExports(compilation))
      .filter(({ isOptional }) => !(isOptional && onlyRequired))
      .map(({ path, text }) => [path, text]),
  );
  const stale = [...wanted].filter(([path, text]) => !isCurrent(path, text));
  return {
    writes: [...stale, ...schemas].map(([path, text]) => ({ path, text })),
    removals: [...new Set(builds.flatMap(leftOver))].filter((path) => !wanted.has(path)),
  };
}
