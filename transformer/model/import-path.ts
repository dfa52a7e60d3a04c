import { posix } from "node:path";
import type TS from "typescript";
import { ts } from "../compiler-api.js";

export function specifiersIn(file: TS.SourceFile): TS.StringLiteral[] {
  return file.statements.flatMap((statement) => {
    const isImport = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
    return isImport && statement.moduleSpecifier && ts.isStringLiteral(statement.moduleSpecifier)
      ? [statement.moduleSpecifier]
      : [];
  });
}

export function relativeSpecifier(from: TS.SourceFile, path: string): string {
  const relative = posix.relative(posix.dirname(from.fileName), path);
  return relative.startsWith("../") ? relative : `./${relative}`;
}

type Extension = "ts" | "js" | "none";

function writtenExtension(file: TS.SourceFile): Extension | undefined {
  const written = specifiersIn(file).flatMap(({ text }) => (text.startsWith(".") ? text : []));
  if (written.length === 0) return undefined;
  if (written.some((text) => /\.[cm]?tsx?$/.test(text))) return "ts";
  return written.some((text) => /\.[cm]?js$/.test(text)) ? "js" : "none";
}

/** Where the options leave a choice, the user's own imports decide, since only those are known to run. */
function extensionFor(program: TS.Program, from: TS.SourceFile): Extension {
  const { allowImportingTsExtensions, rewriteRelativeImportExtensions, module } = program.getCompilerOptions();
  if (allowImportingTsExtensions || rewriteRelativeImportExtensions) return "ts";
  const own = writtenExtension(from);
  if (own) return own;
  const isForNode = module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
  if (isForNode) return from.impliedNodeFormat === ts.ModuleKind.ESNext ? "js" : "none";
  const others = program.getRootFileNames().flatMap((name) => program.getSourceFile(name) ?? []);
  return others.map(writtenExtension).find(Boolean) ?? "none";
}

/** How `from`, or a file beside it, imports a source file. */
export function importPath(program: TS.Program, from: TS.SourceFile, fileName: string): string {
  const path = relativeSpecifier(from, fileName);
  const [, stem = path, declaration, flavour = ""] = /^(.*?)(\.d)?\.([cm]?)tsx?$/.exec(path) ?? [];
  const extension = extensionFor(program, from);
  if (extension === "ts" && !declaration) return path;
  return extension !== "none" || flavour !== "" ? `${stem}.${flavour}js` : stem;
}
