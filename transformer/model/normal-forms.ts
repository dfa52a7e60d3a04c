// Expressions that tidy a value, and leave it alone when they meet it again.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { unwrapped } from "./class-members.js";

/** The `x` of `Math.round(x * 100) / 100`. */
function insideRounding({ left, operatorToken, right }: TS.BinaryExpression): TS.Expression | undefined {
  const call = unwrapped(left);
  const isRounding = ts.isCallExpression(call) && call.expression.getText() === "Math.round";
  const product = isRounding && operatorToken.kind === ts.SyntaxKind.SlashToken ? call.arguments[0] : undefined;
  const isScaled =
    product &&
    ts.isBinaryExpression(product) &&
    product.operatorToken.kind === ts.SyntaxKind.AsteriskToken &&
    product.right.getText() === right.getText();
  return isScaled ? product.left : undefined;
}

/** The operand of a rounding to some decimals, or of a template that has nothing else. */
export function insideNormalForm(node: TS.Expression): TS.Expression | undefined {
  if (ts.isBinaryExpression(node)) return insideRounding(node);
  if (!ts.isTemplateExpression(node)) return undefined;
  const [span, another] = node.templateSpans;
  return !another && node.head.text === "" && span!.literal.text === "" ? span!.expression : undefined;
}

/** Whether a call replaces every match with text that it would not change again, as `replace(/\s+/g, " ")` does. */
export function isSettledReplacement(method: string, [pattern, replacement]: readonly TS.Expression[]): boolean {
  if (!/^replace(All)?$/.test(method) || !pattern || !replacement || !ts.isStringLiteralLike(replacement)) return false;
  const { text } = replacement;
  if (text.includes("$")) return false;
  if (ts.isStringLiteralLike(pattern)) return method === "replaceAll" && !text.includes(pattern.text);
  const [, source, flags] = (ts.isRegularExpressionLiteral(pattern) && /^\/(.*)\/(\w*)$/s.exec(pattern.text)) || [];
  if (!source || !flags?.includes("g")) return false;
  try {
    return text.replace(new RegExp(source, flags), text) === text;
  } catch {
    // TypeScript reports the malformed pattern itself.
    return false;
  }
}
