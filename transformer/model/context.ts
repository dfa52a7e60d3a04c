import type TS from "typescript";
import type { Annotations } from "../annotations/annotation.js";
import { commentsBetween, type Comment } from "../annotations/comments.js";
import { readAnnotations } from "../annotations/read-annotations.js";
import type { Target } from "../annotations/vocabulary.js";
import { ts } from "../compiler-api.js";
import type { Location } from "../diagnostics/location.js";
import { Reporter } from "../diagnostics/reporter.js";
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

function commentsBefore(node: TS.Node): Comment[] {
  const file = node.getSourceFile();
  const between = (after: TS.Node): Comment[] =>
    commentsBetween(file.fileName, file.text, after.pos, after.getStart(file));
  // A comment may also stand between a decorator and the rest of the declaration.
  const decorated = ts.canHaveDecorators(node) && ts.getDecorators(node)?.length;
  const afterDecorators = decorated && (node.modifiers?.find((each) => !ts.isDecorator(each)) ?? node.name);
  return afterDecorators ? [...between(node), ...between(afterDecorators)] : between(node);
}

/** Kept by file, since an editor reuses nodes at other positions. A watching build keeps each file that did not change. */
const faultless = new WeakMap<TS.SourceFile, Map<string, Annotations>>();

function readOnce(context: ModelContext, declarations: readonly TS.Node[], target: Target): Annotations {
  const files = declarations.map((node) => node.getSourceFile());
  for (const file of files) if (file.isDeclarationFile) context.declarationFiles.add(file.fileName);
  if (declarations.length !== 1) return readAnnotations(declarations.flatMap(commentsBefore), target, context.reporter);
  const [node, file] = [declarations[0]!, files[0]!];
  const known = faultless.get(file) ?? new Map<string, Annotations>();
  const key = `${node.pos} ${node.kind} ${target}`;
  let annotations = known.get(key);
  if (annotations) return annotations;
  const reporter = context.reporter.within();
  annotations = readAnnotations(commentsBefore(node), target, reporter);
  if (!reporter.failed) faultless.set(file, known.set(key, annotations));
  return annotations;
}

/** The annotations of all declarations of one thing, such as a getter and its setter. */
export function annotationsOf(context: ModelContext, declarations: readonly TS.Node[], target: Target): Annotations {
  const annotations = readOnce(context, declarations, target);
  if (annotations.findings.length === 0) return annotations;
  const owner = ts.findAncestor(declarations[0]!.parent, isNamedType);
  const around = owner ? readOnce(withoutReports(context), [owner], "type").suppressed : [];
  const reporter = context.reporter.within([...around, ...annotations.suppressed]);
  for (const { problem, location } of annotations.findings) reporter.report(problem, location);
  return annotations;
}

/** For a look at declarations whose faults do not matter to this database, and whose sources need not be found. */
export function withoutReports(context: ModelContext): ModelContext {
  return { ...context, reporter: new Reporter(), declarationFiles: new Set() };
}

export type NamedType = TS.InterfaceDeclaration | TS.ClassDeclaration | TS.TypeAliasDeclaration;

export function isNamedType(node: TS.Node): node is NamedType {
  return ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
