import type TS from "typescript";
import { commentsBetween } from "../../annotations/comments.js";
import type { Target } from "../../annotations/vocabulary.js";
import { ts } from "../../compiler-api.js";
import type { SourceText } from "../../diagnostics/location.js";

/** A doc comment with an `@` in it, and a place inside it. */
export interface CommentAt {
  readonly content: SourceText;
  /** An index into the content. */
  readonly cursor: number;
  /** What the comment stands before, if that is written yet. */
  readonly declaration: TS.Node | undefined;
  /** The nearest interface, class or type alias: the declaration itself, or the one that holds it. */
  readonly typeName: string | undefined;
}

const isType = (node: TS.Node): node is TS.InterfaceDeclaration | TS.ClassDeclaration | TS.TypeAliasDeclaration =>
  ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) || ts.isTypeAliasDeclaration(node);

export function commentAt(file: TS.SourceFile, position: number): CommentAt | undefined {
  let typeName: string | undefined;
  let node: TS.Node = file;
  // Down to the first node or token that has the position in the space before it.
  do {
    const child: TS.Node | undefined = node
      .getChildren(file)
      .find((each) => !ts.isJSDoc(each) && each.pos <= position && position < each.end);
    if (!child) return undefined;
    node = child;
    if (isType(node)) typeName = node.name?.text;
  } while (node.kind === ts.SyntaxKind.SyntaxList || node.getStart(file) <= position);
  const content = commentsBetween(file.fileName, file.text, node.pos, node.getStart(file)).find(
    ({ style, content: { offsets } }) => style === "doc" && offsets[0]! <= position && position <= offsets.at(-1)!,
  )?.content;
  const declaration = ts.isToken(node) ? undefined : node;
  return (
    content && { content, cursor: content.offsets.findIndex((offset) => offset >= position), declaration, typeName }
  );
}

/** The kinds of declaration that a node can be, as the vocabulary names them. */
export function targetsOf(node: TS.Node | undefined): Target[] {
  if (!node) return ["type", "property", "method", "static member"];
  if (isType(node)) return ["type"];
  if (ts.isClassElement(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static) return ["static member"];
  if (ts.isMethodSignature(node) || ts.isMethodDeclaration(node)) return ["method"];
  if (ts.isPropertySignature(node) || ts.isPropertyDeclaration(node))
    return [node.type && ts.isFunctionTypeNode(node.type) ? "method" : "property"];
  return ts.isParameter(node) || ts.isAccessor(node) ? ["property"] : [];
}
