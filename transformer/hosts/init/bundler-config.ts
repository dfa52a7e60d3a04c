import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { append, memberOf, newLineOf, splice } from "./text-edits.js";

export const PLUGIN = "ts-room/unplugin";

function exportedValue(file: TS.SourceFile): TS.Expression | undefined {
  for (const statement of file.statements) {
    if (ts.isExportAssignment(statement)) return statement.expression;
    const assignment = ts.isExpressionStatement(statement) ? statement.expression : undefined;
    if (assignment && ts.isBinaryExpression(assignment) && assignment.left.getText(file) === "module.exports")
      return assignment.right;
  }
  return undefined;
}

/** Looks through `defineConfig(…)`, a function that only returns, a constant, and type assertions. */
function configObject(
  file: TS.SourceFile,
  node: TS.Node | undefined,
  depth = 0,
): TS.ObjectLiteralExpression | undefined {
  if (!node || depth > 10) return undefined;
  const inner = (next: TS.Node | undefined): TS.ObjectLiteralExpression | undefined =>
    configObject(file, next, depth + 1);
  if (ts.isObjectLiteralExpression(node)) return node;
  if (ts.isParenthesizedExpression(node) || ts.isSatisfiesExpression(node) || ts.isAsExpression(node))
    return inner(node.expression);
  if (ts.isCallExpression(node) && node.expression.getText(file) === "defineConfig") return inner(node.arguments[0]);
  if (ts.isArrowFunction(node) && !ts.isBlock(node.body)) return inner(node.body);
  if (!ts.isIdentifier(node)) return undefined;
  const variables = file.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  return inner(variables.find(({ name }) => name.getText(file) === node.text)?.initializer);
}

function withCall(file: TS.SourceFile, call: string): string | undefined {
  const config = configObject(file, exportedValue(file));
  // Something spread into it may hold plugins, which a new member would replace.
  if (!config || config.properties.some(ts.isSpreadAssignment)) return undefined;
  const plugins = memberOf(config, "plugins");
  if (!plugins) return append(file, config, `plugins: [${call}]`);
  return ts.isPropertyAssignment(plugins) && ts.isArrayLiteralExpression(plugins.initializer)
    ? append(file, plugins.initializer, call)
    : undefined;
}

/** A bundler's config with the plugin in it, or nothing if its shape is not one that can be edited safely. */
export function withPlugin(fileName: string, text: string, bundler: string): string | undefined {
  if (text.includes(PLUGIN)) return text;
  const file = ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest);
  const edited = /\btsRoom\b/.test(text) ? undefined : withCall(file, `tsRoom.${bundler}()`);
  if (edited === undefined) return undefined;
  const line = ts.isExternalModule(file) ? `import tsRoom from "${PLUGIN}";` : `const tsRoom = require("${PLUGIN}");`;
  // Before the comments of the first statement stand only those that must stay first, such as a reference to types.
  const first = file.statements.find(
    (each) => !ts.isExpressionStatement(each) || !ts.isStringLiteral(each.expression),
  )!;
  const comment = ts.getLeadingCommentRanges(text, first.pos)?.at(-1);
  const start = comment && text.startsWith("/**", comment.pos) ? comment.pos : first.getStart(file);
  return splice(edited, start, start, line + newLineOf(text));
}
