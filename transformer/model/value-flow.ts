// What an expression makes of one value that a constructor or setter was given.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { ownMemberName, unwrapped } from "./class-members.js";
import { insideNormalForm, isSettledReplacement } from "./normal-forms.js";

/**
 * `same`: the value, a copy, or a normal form that a second pass leaves alone. `holder`: an object with the value as a
 * property. `changed`: something else that was computed from it.
 */
export type Flow = "unrelated" | "same" | "holder" | "changed";

/** Functions and methods that give an equal value when they are applied to their own result. */
const IDEMPOTENT = new Set(
  `trim trimStart trimEnd toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase normalize padStart padEnd sort toSorted
  filter getTime valueOf toString min max abs round floor ceil trunc freeze from structuredClone String Number Boolean BigInt
  Date Set Map URL Uint8Array`.split(/\s+/),
);
export const MAX_CALL_DEPTH = 4;

/** A test such as `typeof x === "string"` or `isHashed(x)`, by which code can tell a value that it has already changed. */
export function isGuard(node: TS.Node): boolean {
  const isTest =
    ts.isTypeOfExpression(node) || ts.isCallExpression(node) || node.kind === ts.SyntaxKind.InstanceOfKeyword;
  return isTest || (node.forEachChild(isGuard) ?? false);
}

const strongest = (flows: readonly Flow[]): Flow =>
  (["changed", "same", "holder"] as const).find((flow) => flows.includes(flow)) ?? "unrelated";

/** Follows the value of one property through variables and fields. */
export class ValueFlow {
  readonly #variables = new Map<TS.Node | undefined, Flow>();
  readonly fields = new Map<string, Flow>();
  #depth = 0;

  constructor(
    private readonly checker: TS.TypeChecker,
    private readonly property: string,
  ) {}

  bind(name: TS.BindingName, flow: Flow): void {
    if (ts.isIdentifier(name)) {
      const variable = this.#variable(name);
      return void (variable && this.#variables.set(variable, flow));
    }
    for (const element of name.elements) {
      if (ts.isBindingElement(element))
        this.bind(element.name, this.#member(flow, (element.propertyName ?? element.name).getText()));
    }
  }

  of(expression: TS.Expression): Flow {
    const node = unwrapped(expression);
    const field = ownMemberName(node);
    if (field !== undefined) return this.fields.get(field) ?? "unrelated";
    if (ts.isIdentifier(node)) return this.#variables.get(this.#variable(node)) ?? "unrelated";
    if (ts.isPropertyAccessExpression(node)) return this.#member(this.of(node.expression), node.name.text);
    if (ts.isConditionalExpression(node))
      return this.#either([this.of(node.whenTrue), this.of(node.whenFalse)], isGuard(node.condition));
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) return this.#call(node);
    if (ts.isSpreadElement(node)) return this.of(node.expression);
    if (ts.isArrayLiteralExpression(node) && node.elements.length === 1 && ts.isSpreadElement(node.elements[0]!))
      return this.of(node.elements[0]);
    if (ts.isObjectLiteralExpression(node)) return strongest(node.properties.map((each) => this.#ofMember(each)));
    const choices = [
      ts.SyntaxKind.QuestionQuestionToken,
      ts.SyntaxKind.BarBarToken,
      ts.SyntaxKind.AmpersandAmpersandToken,
    ];
    if (ts.isBinaryExpression(node) && choices.includes(node.operatorToken.kind))
      return strongest([this.of(node.left), this.of(node.right)]);
    const inner = insideNormalForm(node);
    if (inner) return this.of(inner);
    if (node.getText().startsWith("!!") && ts.isPrefixUnaryExpression(node))
      return this.of((node.operand as TS.PrefixUnaryExpression).operand);
    return this.#dependsOnValue(node) ? "changed" : "unrelated";
  }

  /** A parameter property has two symbols, and a shorthand property hides its variable. */
  #variable(name: TS.Identifier): TS.Node | undefined {
    const { checker } = this;
    const isShorthand = ts.isShorthandPropertyAssignment(name.parent);
    return (isShorthand ? checker.getShorthandAssignmentValueSymbol(name.parent) : checker.getSymbolAtLocation(name))
      ?.valueDeclaration;
  }

  #member(owner: Flow, name: string): Flow {
    if (owner === "holder") return name === this.property ? "same" : "unrelated";
    return owner === "unrelated" ? owner : "changed";
  }

  /** A spread, or a member that is copied under its own name, leaves an object as it was. */
  #ofMember(member: TS.ObjectLiteralElementLike): Flow {
    if (ts.isSpreadAssignment(member)) return this.of(member.expression);
    const value = ts.isPropertyAssignment(member)
      ? member.initializer
      : ts.isShorthandPropertyAssignment(member)
        ? member.name
        : undefined;
    if (!value) return "unrelated";
    const name = member.name.getText();
    if (ts.isPropertyAccessExpression(value) && value.name.text === name && this.of(value.expression) === "same")
      return "same";
    const flow = this.of(value);
    return flow === "same" && name === this.property ? "holder" : flow;
  }

  #either(flows: readonly Flow[], isGuarded: boolean): Flow {
    return isGuarded && flows.includes("same") ? "same" : strongest(flows);
  }

  #dependsOnValue(node: TS.Node): boolean {
    const isReference = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
    if (isReference) return this.of(node) !== "unrelated";
    return node.forEachChild((child) => this.#dependsOnValue(child)) ?? false;
  }

  #call(node: TS.CallExpression | TS.NewExpression): Flow {
    const callee = node.expression;
    const args = (node.arguments ?? []).map((each) => this.of(each));
    const isMethod = ts.isPropertyAccessExpression(callee);
    const given = strongest([...args, isMethod ? this.of(callee.expression) : "unrelated"]);
    if (given === "unrelated" || given === "changed") return given;
    const declaration = this.checker.getResolvedSignature(node)?.declaration as TS.FunctionLikeDeclaration | undefined;
    if (declaration?.body && ts.isCallExpression(node) && this.#depth < MAX_CALL_DEPTH)
      return this.#resultOf(declaration, args, given);
    const name = isMethod ? callee.name.text : callee.getText();
    if (name === "map" && isMethod && given === "same") return this.#ofCallback(node.arguments?.[0]);
    const isPrefix = (name === "slice" || name === "substring") && (node.arguments?.[0]?.getText() ?? "0") === "0";
    return isPrefix || IDEMPOTENT.has(name) || isSettledReplacement(name, node.arguments ?? []) ? given : "changed";
  }

  /** What `map` makes of a list is what its callback makes of an item. */
  #ofCallback(callback: TS.Expression | undefined): Flow {
    if (callback && (ts.isArrowFunction(callback) || ts.isFunctionExpression(callback)))
      return this.#resultOf(callback, ["same"], "same");
    return IDEMPOTENT.has(callback?.getText() ?? "") ? "same" : "changed";
  }

  /** A function that validates its argument, and returns it, changes nothing. */
  #resultOf({ parameters, body }: TS.FunctionLikeDeclaration, args: readonly Flow[], given: Flow): Flow {
    const results: Flow[] = [];
    let isGuarded = false;
    const visit = (node: TS.Node): void => {
      if (ts.isVariableDeclaration(node) && node.initializer) this.bind(node.name, this.of(node.initializer));
      if (ts.isIfStatement(node)) isGuarded ||= isGuard(node.expression);
      if (ts.isReturnStatement(node) && node.expression) results.push(this.of(node.expression));
      else if (!ts.isFunctionLike(node)) node.forEachChild(visit);
    };
    this.#depth++;
    parameters.forEach(({ name }, index) => this.bind(name, args[index] ?? "unrelated"));
    if (ts.isBlock(body!)) visit(body);
    else results.push(this.of(body!));
    this.#depth--;
    const result = this.#either(results, isGuarded);
    // It got the value, so a result that shows no trace of it was computed in a way that is not followed here.
    return result === "unrelated" && given === "same" && args.includes("same") ? "changed" : result;
  }
}
