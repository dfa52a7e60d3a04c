import type TS from "typescript";
import { noAnnotations, type Annotations } from "../annotations/annotation.js";
import { commentsBetween } from "../annotations/comments.js";
import { readAnnotations } from "../annotations/read-annotations.js";
import type { Target } from "../annotations/vocabulary.js";
import { ts } from "../compiler-api.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { TypeModel } from "./model.js";

/** What the reading of one database shares. */
export interface ModelContext {
  readonly program: TS.Program;
  readonly checker: TS.TypeChecker;
  readonly reporter: Reporter;
  /** The module of the database, which will hold the generated code. */
  readonly file: TS.SourceFile;
  /** Generated code goes into a file of its own, so it reaches only what the module exports. */
  readonly needsExports: boolean;
  /** The folder of ts-room's own declarations. */
  readonly libraryFolder: string;
  readonly types: Map<TS.Type, TypeModel>;
  /** The annotated aliases that the database names, by their types. */
  readonly aliases: Map<TS.Type, TS.TypeAliasDeclaration>;
  /** Collects the `.d.ts` files in which annotations were looked for. */
  readonly declarationFiles: Set<string>;
}

export function locationOf(node: TS.Node): Location {
  const shown = ts.getNameOfDeclaration(node as TS.Declaration) ?? node;
  return wholeLocationOf(shown);
}

export function wholeLocationOf(node: TS.Node): Location {
  const file = node.getSourceFile();
  return { fileName: file.fileName, start: node.getStart(file), end: node.end };
}

export function hasModifier(declaration: TS.Declaration, flag: TS.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(declaration) & flag) !== 0;
}

export function isLibrarySymbol(context: ModelContext, symbol: TS.Symbol | undefined): boolean {
  return (symbol?.declarations ?? []).some((declaration) => {
    const file = declaration.getSourceFile();
    return (
      context.program.isSourceFileDefaultLibrary(file) ||
      file.fileName.startsWith(context.libraryFolder) ||
      file.fileName.includes("/node_modules/ts-room/")
    );
  });
}

/** The annotations of all declarations of one thing, such as a getter and its setter. */
export function annotationsOf(context: ModelContext, declarations: readonly TS.Node[], target: Target): Annotations {
  if (declarations.length === 0) return noAnnotations;
  const comments = declarations.flatMap((node) => {
    const file = node.getSourceFile();
    if (file.isDeclarationFile) context.declarationFiles.add(file.fileName);
    const between = (after: TS.Node): ReturnType<typeof commentsBetween> =>
      commentsBetween(file.fileName, file.text, after.pos, after.getStart(file));
    // A comment may also stand between a decorator and the rest of the declaration.
    const decorated = ts.canHaveDecorators(node) && ts.getDecorators(node)?.length;
    const afterDecorators = decorated && (node.modifiers?.find((each) => !ts.isDecorator(each)) ?? node.name);
    return afterDecorators ? [...between(node), ...between(afterDecorators)] : between(node);
  });
  return readAnnotations(comments, target, context.reporter);
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
