import type TS from "typescript";
import { ts } from "../compiler-api.js";

/**
 * The members of a database class, inherited ones too, that may use a `#private` name; `undefined` if it has no such
 * name. The runtime cannot find them, since Babel rewrites the names and Hermes keeps no function's source.
 */
export function membersUsingPrivateNames(type: TS.Type): string[] | undefined {
  const members = type.getProperties();
  if (!members.some(({ declarations }) => declarations?.some(isPrivateStorage))) return undefined;
  return members
    .filter(({ declarations = [] }) => !declarations.some(hasPrivateName) && declarations.some(mayUsePrivateName))
    .map(({ name }) => name)
    .filter((name) => !name.startsWith("__@")); // The checker's name for a symbol.
}

function hasPrivateName(node: TS.Declaration): boolean {
  const name = ts.getNameOfDeclaration(node);
  return name !== undefined && ts.isPrivateIdentifier(name);
}

function isPrivateStorage(node: TS.Declaration): boolean {
  return hasPrivateName(node) || ts.isAutoAccessorPropertyDeclaration(node);
}

function mayUsePrivateName(node: TS.Declaration): boolean {
  if (ts.isAutoAccessorPropertyDeclaration(node)) return true;
  if (!(ts.isMethodDeclaration(node) || ts.isAccessor(node)) || !ts.isClassLike(node.parent)) return false;
  // A declaration file has no bodies, and only says that the class has private names.
  return node.getSourceFile().isDeclarationFile
    ? node.parent.members.some(isPrivateStorage)
    : mentionsPrivateName(node);
}

/** `super` may lead to one. */
function mentionsPrivateName(node: TS.Node): boolean {
  if (ts.isPrivateIdentifier(node) || node.kind === ts.SyntaxKind.SuperKeyword) return true;
  return ts.forEachChild(node, mentionsPrivateName) ?? false;
}
