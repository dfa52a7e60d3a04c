import type TS from "typescript";
import { ts } from "../compiler-api.js";

/** `imports` is internal. It holds every specifier in the file, those of `import("…")` types too. */
type WithImports = TS.SourceFile & { imports?: readonly TS.Node[]; moduleAugmentations?: readonly TS.Node[] };

function isAmbient(file: WithImports): boolean {
  return !ts.isExternalModule(file) || (file.moduleAugmentations?.length ?? 0) > 0;
}

/** The files outside node_modules whose text can bear on a module's types: itself, what it imports, and globals. */
export function dependenciesOf(program: TS.Program, fileName: string): TS.SourceFile[] {
  const checker = program.getTypeChecker();
  const isOwn = (file: TS.SourceFile): boolean =>
    !file.fileName.includes("/node_modules/") && !program.isSourceFileDefaultLibrary(file);
  const ambient = program.getSourceFiles().filter((file) => isOwn(file) && isAmbient(file));
  const found = new Set<WithImports>([program.getSourceFile(fileName)!, ...ambient]);
  for (const file of found) {
    for (const specifier of file.imports ?? []) {
      const imported = checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile);
      if (imported && isOwn(imported)) found.add(imported);
    }
  }
  return [...found];
}

/** Whether a file belongs to the project itself, rather than to one that it references and whose sources it reads. */
export function isOfProject(program: TS.Program, { fileName }: TS.SourceFile): boolean {
  const internal = program as { isSourceOfProjectReferenceRedirect?(fileName: string): boolean };
  return !internal.isSourceOfProjectReferenceRedirect?.(fileName);
}
