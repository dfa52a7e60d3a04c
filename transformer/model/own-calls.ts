// A transaction needs an AsyncLocalStorage only to find the calls that its body makes by another way than `this`.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { isLibrarySymbol, type ModelContext } from "./context.js";

function ownMethodCalledBy(node: TS.Node): string | undefined {
  const callee = ts.isCallExpression(node) ? node.expression : undefined;
  const isOwn = callee && ts.isPropertyAccessExpression(callee) && callee.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? callee.name.text : undefined;
}

/** Awaiting or returning a value with a `then` calls that. */
function mayHaveThen(type: TS.Type): boolean {
  if (type.isUnion()) return type.types.some(mayHaveThen);
  const isOpen = type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Instantiable);
  return isOpen !== 0 || type.getProperty("then") !== undefined;
}

function mayRunOtherCode(context: ModelContext, node: TS.Node): boolean {
  const { checker } = context;
  if (ts.isNewExpression(node)) {
    const symbol = checker.getSymbolAtLocation(node.expression);
    return !(isLibrarySymbol(context, symbol) && /^(Date|\w*Error)$/.test(symbol!.name));
  }
  if (ts.isAwaitExpression(node) || ts.isReturnStatement(node)) {
    const value = node.expression;
    return !!value && ownMethodCalledBy(value) === undefined && mayHaveThen(checker.getTypeAtLocation(value));
  }
  if (ts.isForOfStatement(node)) return node.awaitModifier !== undefined;
  if (ts.isVariableDeclarationList(node)) return (node.flags & ts.NodeFlags.Using) !== 0;
  const isReceiver = node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword;
  return isReceiver || ts.isCallLikeExpression(node) || ts.isFunctionLike(node) || ts.isClassLike(node);
}

/** The methods that a body calls on `this`, if it calls nothing else and has no other use for `this`. */
export function ownCallsOf(context: ModelContext, method: TS.MethodDeclaration): string[] | undefined {
  const names = new Set<string>();
  const pending: TS.Node[] = [];
  const add = (node: TS.Node): void => void pending.push(node);
  method.forEachChild(add);
  for (let node = pending.pop(); node; node = pending.pop()) {
    const name = ownMethodCalledBy(node);
    if (name !== undefined) {
      names.add(name);
      (node as TS.CallExpression).arguments.forEach(add);
    } else if (mayRunOtherCode(context, node)) return undefined;
    else node.forEachChild(add);
  }
  return [...names];
}
