// Declarations that describe a property, although TypeScript does not count them among its own.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { isLibrarySymbol, type ModelContext } from "./context.js";

export interface Origin {
  /** The interface, class, type literal or object literal. */
  readonly type: TS.Type;
  readonly isImplemented: boolean;
}

function holdsMembers(node: TS.Node): boolean {
  return (
    ts.isInterfaceDeclaration(node) ||
    ts.isClassLike(node) ||
    ts.isTypeLiteralNode(node) ||
    ts.isObjectLiteralExpression(node)
  );
}

/** The object types that are named, at any remove, in the making of what `roots` declare. Their members are not entered. */
export function originsOf(context: ModelContext, roots: readonly TS.Node[]): Origin[] {
  const { checker } = context;
  const origins: Origin[] = [];
  const seen = new Set<TS.Node>();
  function follow(name: TS.Identifier, isImplemented: boolean): void {
    const named = checker.getSymbolAtLocation(name);
    const symbol = named && named.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(named) : named;
    const followed =
      ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.Variable;
    if (!symbol || !(symbol.flags & followed) || isLibrarySymbol(context, symbol)) return;
    for (const declaration of symbol.declarations ?? []) visit(declaration, isImplemented);
  }
  function visit(node: TS.Node, isImplemented: boolean): void {
    if (seen.has(node)) return;
    seen.add(node);
    if (ts.isIdentifier(node)) return follow(node, isImplemented);
    if (!holdsMembers(node)) return void node.forEachChild((child) => visit(child, isImplemented));
    origins.push({ type: checker.getTypeAtLocation(node), isImplemented });
    for (const clause of (node as TS.ClassDeclaration).heritageClauses ?? [])
      visit(clause, isImplemented || clause.token === ts.SyntaxKind.ImplementsKeyword);
  }
  for (const root of roots) visit(root, false);
  return origins;
}

interface MappedSymbol extends TS.Symbol {
  /** Internal to the checker, which offers no other way to learn what a mapped type's `as` has renamed. */
  readonly links?: { readonly keyType?: TS.Type; readonly syntheticOrigin?: MappedSymbol };
}

/** The name of a property, and those that it had before mapped types renamed it. */
export function formerNames({ name, links }: MappedSymbol): string[] {
  const key = links?.keyType?.isStringLiteral() ? [links.keyType.value] : [];
  return [...new Set([name, ...key, ...(links?.syntheticOrigin ? formerNames(links.syntheticOrigin) : [])])];
}

/**
 * Whether a `.d.ts` file spells the property out in a type that the compiler inferred, as in
 * `declare const user: Schema<{ token: string }>`. The comments of the schema are not copied there.
 */
export function isInferredInDeclarationFile({ checker }: ModelContext, symbol: TS.Symbol): boolean {
  const declaration = symbol.declarations?.[0];
  if (!declaration?.getSourceFile().isDeclarationFile || !ts.isPropertySignature(declaration)) return false;
  const argument = ts.findAncestor(declaration, (node) => ts.isTypeReferenceNode(node) || ts.isImportTypeNode(node));
  if (!argument || !ts.findAncestor(argument, ts.isVariableDeclaration)) return false;
  // One that is declared as `token: StringSchema` is the schema's own member, and has kept its comment.
  const written = declaration.type && checker.getTypeFromTypeNode(declaration.type);
  return written !== undefined && checker.isTypeAssignableTo(written, checker.getTypeOfSymbol(symbol));
}
