// The user's program can hide what a schema depends on. This one shows it.

import { posix } from "node:path";
import type TS from "typescript";
import { ts } from "../compiler-api.js";

function sourcesOfReferences(program: TS.Program): Map<string, string> {
  const sources = new Map<string, string>();
  const references = new Set(program.getResolvedProjectReferences());
  for (const reference of references) {
    if (!reference) continue;
    for (const source of reference.commandLine.fileNames.filter((name) => /(?<!\.d)\.[cm]?tsx?$/.test(name))) {
      for (const output of ts.getOutputFileNames(reference.commandLine, source, !ts.sys.useCaseSensitiveFileNames))
        sources.set(output, source);
    }
    for (const next of reference.references ?? []) references.add(next);
  }
  return sources;
}

function sourceByMap(declarationFile: string): string | undefined {
  try {
    const { sources, sourceRoot } = JSON.parse(ts.sys.readFile(`${declarationFile}.map`) ?? "{}") as {
      sources?: string[];
      sourceRoot?: string;
    };
    return sources?.length === 1
      ? posix.join(posix.dirname(declarationFile), sourceRoot ?? "", sources[0]!)
      : undefined;
  } catch {
    // A map that cannot be read is as good as none.
    return undefined;
  }
}

/** The source of each of these `.d.ts` files, where it is at hand: in a referenced project, or through a declaration map. */
export function findSources(program: TS.Program, declarationFiles: Iterable<string>): Map<string, string> {
  const files = [...declarationFiles];
  const referenced = files.length > 0 ? sourcesOfReferences(program) : undefined;
  return new Map(
    files.flatMap((file) => {
      const source = referenced!.get(file) ?? sourceByMap(file);
      return source !== undefined && ts.sys.fileExists(source) ? [[file, source] as const] : [];
    }),
  );
}

function seesNull({ strictNullChecks, strict }: TS.CompilerOptions): boolean {
  return strictNullChecks ?? strict ?? Number(ts.versionMajorMinor) >= 6;
}

/** The program with `null` in its types whatever its options say, and with `sources` read in place of their `.d.ts`. */
export function faithfulProgram(
  program: TS.Program,
  sources: ReadonlyMap<string, string>,
  host?: TS.CompilerHost,
): TS.Program {
  if (sources.size === 0 && seesNull(program.getCompilerOptions())) return program;
  const options = { ...program.getCompilerOptions(), strictNullChecks: true, plugins: [] };
  const base = ts.createCompilerHost(options);
  return ts.createProgram({
    rootNames: program.getRootFileNames(),
    options,
    projectReferences: program.getProjectReferences() ?? [],
    host: {
      ...base,
      ...(host &&
        "useSourceOfProjectReferenceRedirect" in host && {
          useSourceOfProjectReferenceRedirect: host.useSourceOfProjectReferenceRedirect,
        }),
      getCurrentDirectory: () => program.getCurrentDirectory(),
      fileExists: (name) => (host ?? base).fileExists(name),
      readFile: (name) => (host ?? base).readFile(name),
      getSourceFile: (name, language) => {
        const source = sources.get(name);
        return source === undefined
          ? (program.getSourceFile(name) ?? base.getSourceFile(name, language))
          : base.getSourceFile(source, language);
      },
    },
  });
}
