import { posix } from "node:path";
import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import { hasModifier, locationOf, type ModelContext } from "./context.js";
import { importPath, relativeSpecifier, specifiersIn } from "./import-path.js";
import type { ClassRef } from "./model.js";

type Import = NonNullable<ClassRef["from"]>;
/** What an import can name: a class, or the outermost namespace around one. */
type Importable = TS.ClassDeclaration | TS.ModuleDeclaration;

export function exportNameIn(checker: TS.TypeChecker, module: TS.Node, declaration: Importable): string | undefined {
  const moduleSymbol = checker.getSymbolAtLocation(module);
  const exported = (moduleSymbol ? checker.getExportsOfModule(moduleSymbol) : []).find((symbol) => {
    if (symbol.declarations?.some(ts.isTypeOnlyExportDeclaration)) return false;
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return target.declarations?.includes(declaration);
  });
  return exported?.name;
}

/** For a class of another package or project: the way in which the program already imports it. */
function existingImport(context: ModelContext, declaration: Importable): Import | undefined {
  const { program, checker } = context;
  const own = new Set(program.getRootFileNames());
  for (const file of [context.file, ...program.getSourceFiles().filter(({ fileName }) => own.has(fileName))]) {
    for (const node of specifiersIn(file)) {
      const exportName = exportNameIn(checker, node, declaration);
      if (exportName === undefined) continue;
      const rebased = (): string =>
        relativeSpecifier(context.file, posix.join(posix.dirname(file.fileName), node.text));
      return { specifier: node.text.startsWith(".") ? rebased() : node.text, exportName };
    }
  }
  return undefined;
}

function importOf(context: ModelContext, declaration: Importable): Import | undefined {
  const file = declaration.getSourceFile();
  const isOwn = context.program.getRootFileNames().includes(file.fileName);
  const existing = isOwn ? undefined : existingImport(context, declaration);
  if (existing || context.program.isSourceFileFromExternalLibrary(file)) return existing;
  const exportName = exportNameIn(context.checker, file, declaration);
  const specifier = importPath(context.program, context.file, file.fileName);
  return exportName === undefined ? undefined : { specifier, exportName };
}

/** The namespace that exports a declaration. In `namespace A.B`, B stands right inside A. */
function exportingNamespace(declaration: Importable): TS.ModuleDeclaration | undefined {
  const { parent } = declaration;
  if (ts.isModuleDeclaration(parent)) return parent;
  const isExported = hasModifier(declaration, ts.ModifierFlags.Export | ts.ModifierFlags.Ambient);
  return ts.isModuleBlock(parent) && isExported ? parent.parent : undefined;
}

function refTo(context: ModelContext, declaration: Importable): ClassRef | undefined {
  const name = declaration.name?.text ?? "Default";
  const namespace = exportingNamespace(declaration);
  if (namespace) {
    const outer = refTo(context, namespace);
    return outer && { ...outer, members: [...(outer.members ?? []), name] };
  }
  if (declaration.parent === context.file && declaration.name) {
    const exportName = exportNameIn(context.checker, context.file, declaration);
    if (exportName !== undefined || !context.needsExports) return { name, exportName };
  }
  const from = ts.isSourceFile(declaration.parent) ? importOf(context, declaration) : undefined;
  return from && { name, from };
}

/** How generated code, which lives in the database's module, can name a class. Reports it if there is no way. */
export function classRef(context: ModelContext, declaration: TS.ClassDeclaration): ClassRef | undefined {
  const ref = refTo(context, declaration);
  if (!ref)
    context.reporter.report(messages.unreachableClass(declaration.name?.text ?? "Default"), locationOf(declaration));
  return ref;
}
