// Which declarations give a type its name and its annotations.

import type TS from "typescript";
import { commentsBetween } from "../annotations/comments.js";
import { tagsOf } from "../annotations/tags.js";
import { ts } from "../compiler-api.js";
import { isNamedType, type ModelContext, type NamedType } from "./context.js";

const ROLES = ["Entity", "Fts5", "DatabaseView", "Dao"];

export function namingDeclarations(context: ModelContext, type: TS.Type): NamedType[] {
  const alias = context.aliases.get(type);
  if (alias) return [alias];
  const declarations = (type.aliasSymbol ?? type.getSymbol())?.declarations ?? [];
  return declarations
    .filter(isNamedType)
    .filter((each) => !context.program.isSourceFileDefaultLibrary(each.getSourceFile()));
}

/** As it was declared, also for a default export. An instance of a generic alias has none, like a type literal. */
export function declaredName(context: ModelContext, type: TS.Type): string | undefined {
  const [declaration] = namingDeclarations(context, type);
  const isInstantiation = type.aliasTypeArguments && !context.aliases.has(type);
  return declaration && !isInstantiation ? (declaration.name?.text ?? "Default") : undefined;
}

/** The alias that a written type names, through imports. */
export function aliasNamedBy(
  { checker }: ModelContext,
  node: TS.TypeReferenceNode,
): TS.TypeAliasDeclaration | undefined {
  const symbol = checker.getSymbolAtLocation(node.typeName);
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return target?.declarations?.find(ts.isTypeAliasDeclaration);
}

function hasRole(alias: TS.TypeAliasDeclaration): boolean {
  const file = alias.getSourceFile();
  return commentsBetween(file.fileName, file.text, alias.pos, alias.getStart(file)).some(({ content }) =>
    tagsOf(content).some(({ name }) => ROLES.includes(name)),
  );
}

/**
 * The checker forgets an alias such as `type User = z.infer<typeof user>`, and its annotations with it. So the aliases
 * are looked for where the database writes them: in its list of entities, and as the types of its members.
 */
export function noteAliases(context: ModelContext, database: TS.ClassDeclaration): void {
  const seen = new Set<TS.Node>();
  function visit(node: TS.Node): void {
    if (!ts.isTypeLiteralNode(node)) node.forEachChild(visit);
    const alias = ts.isTypeReferenceNode(node) ? aliasNamedBy(context, node) : undefined;
    if (!alias || seen.has(alias)) return;
    seen.add(alias);
    if (alias.typeParameters || !hasRole(alias)) visit(alias.type);
    else context.aliases.set(context.checker.getTypeFromTypeNode(node as TS.TypeNode), alias);
  }
  database.heritageClauses?.forEach(visit);
  for (const member of database.members) {
    const { type } = member as TS.PropertyDeclaration;
    if (type) visit(type);
  }
}
