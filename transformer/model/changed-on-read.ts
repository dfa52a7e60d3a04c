// Reading a row runs the constructor and the setters. One that hashes what it is given would hash the stored hash.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { backingField, classChain, ownMemberName } from "./class-members.js";
import type { Construction } from "./model.js";
import type { Member } from "./object-model.js";
import { isGuard, MAX_CALL_DEPTH, ValueFlow, type Flow } from "./value-flow.js";

function isAssignment(node: TS.Node): node is TS.BinaryExpression {
  const kind = ts.isBinaryExpression(node) ? node.operatorToken.kind : ts.SyntaxKind.Unknown;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

function isIncrement(node: TS.Node): node is TS.PrefixUnaryExpression | TS.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** The code that leaves `member` with another value than the row had. Where it cannot be followed, there is none. */
export function changeOnRead(
  checker: TS.TypeChecker,
  declaration: TS.ClassDeclaration,
  { parameters, constructed }: Construction & { kind: "class" },
  member: Member,
): TS.Node | undefined {
  // A getter that computes its result may undo what the setter did.
  const field = backingField(member);
  const isConstructed = constructed.includes(member.name);
  if (field === undefined || (field === member.name && !isConstructed)) return undefined;
  const chain = classChain(checker, declaration);
  const flow = new ValueFlow(checker, member.name);
  const writes: { readonly flow: Flow; readonly node: TS.Node; readonly isGuarded: boolean }[] = [];
  const guards: TS.Node[] = [];
  let depth = 0;

  const find = (name: string, isKind: (node: TS.Node) => boolean): TS.FunctionLikeDeclaration | undefined =>
    chain
      .flatMap(({ members }) => members as readonly TS.Node[] as TS.FunctionLikeDeclaration[])
      .find((each) => isKind(each) && each.body && each.name?.getText() === name);

  function write(name: string, value: Flow, node: TS.Node): void {
    const setter = find(name, ts.isSetAccessor);
    if (setter) return run(setter, [value]);
    const isGuarded = guards.length > 0;
    flow.fields.set(name, value);
    if (name === field) writes.push({ flow: value, node, isGuarded });
  }

  function assign(node: TS.BinaryExpression): void {
    const { left, right, operatorToken } = node;
    const keeps = /^(\?\?|\|\||&&)?=$/.test(operatorToken.getText());
    const value = keeps ? flow.of(right) : flow.of(left) === "unrelated" ? "unrelated" : "changed";
    assignTo(left, value, node);
  }

  function assignTo(left: TS.Expression, value: Flow, node: TS.Node): void {
    const name = ownMemberName(left);
    if (name !== undefined) write(name, value, node);
    else if (ts.isIdentifier(left) && value !== "unrelated" && guards.length === 0) flow.bind(left, value);
  }

  function call(node: TS.CallExpression): void {
    const args = node.arguments.map((each) => flow.of(each));
    const method = ownMemberName(node.expression);
    if (method !== undefined) run(find(method, ts.isMethodDeclaration), args);
    else if (node.expression.kind === ts.SyntaxKind.SuperKeyword)
      construct(chain.indexOf(ts.findAncestor(node, ts.isClassDeclaration)!) + 1, args);
    else if (node.expression.getText() === "Object.assign" && node.arguments[0]?.kind === ts.SyntaxKind.ThisKeyword)
      for (const source of node.arguments.slice(1)) assignFrom(source);
  }

  function assignFrom(source: TS.Expression): void {
    if (!ts.isObjectLiteralExpression(source)) {
      if (flow.of(source) === "holder") write(member.name, "same", source);
      return;
    }
    for (const each of source.properties) {
      if (ts.isSpreadAssignment(each)) assignFrom(each.expression);
      else if (ts.isPropertyAssignment(each)) write(each.name.getText(), flow.of(each.initializer), each);
      else if (ts.isShorthandPropertyAssignment(each)) write(each.name.text, flow.of(each.name), each);
    }
  }

  function visit(node: TS.Node): void {
    if (ts.isFunctionLike(node)) return;
    const isGuarding = ts.isIfStatement(node) && isGuard(node.expression);
    if (isGuarding) guards.push(node);
    node.forEachChild(visit);
    if (isGuarding) guards.pop();
    if (ts.isVariableDeclaration(node) && node.initializer) flow.bind(node.name, flow.of(node.initializer));
    else if (isAssignment(node)) assign(node);
    else if (isIncrement(node))
      assignTo(node.operand, flow.of(node.operand) === "unrelated" ? "unrelated" : "changed", node);
    else if (ts.isCallExpression(node)) call(node);
  }

  function run(code: TS.FunctionLikeDeclaration | undefined, args: readonly Flow[]): void {
    if (!code?.body || depth > MAX_CALL_DEPTH) return;
    depth++;
    for (const [index, parameter] of code.parameters.entries()) {
      const value = args[index] ?? "unrelated";
      flow.bind(parameter.name, value);
      if (ts.isParameterPropertyDeclaration(parameter, code)) write(parameter.name.text, value, parameter);
    }
    visit(code.body);
    depth--;
  }

  function construct(from: number, args: readonly Flow[]): void {
    const constructors = chain.slice(from).flatMap(({ members }) => members.filter(ts.isConstructorDeclaration));
    run(
      constructors.find(({ body }) => body),
      args,
    );
  }

  const passed = (parameter: (typeof parameters)[number]): Flow =>
    parameter === member.name
      ? "same"
      : typeof parameter === "object" && parameter.includes(member.name)
        ? "holder"
        : "unrelated";
  if (isConstructed) construct(0, parameters.map(passed));
  else write(member.name, "same", declaration);
  const canKeep = writes.some((each) => each.flow === "same");
  return writes.find((each) => each.flow === "changed" && !(each.isGuarded && canKeep))?.node;
}
