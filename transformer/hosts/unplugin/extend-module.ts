import type TS from "typescript";
import type { CompiledModule } from "../../compile.js";
import { ts } from "../../compiler-api.js";
import { asJavaScript, type GeneratedCode } from "../../emit/code.js";
import { insert } from "./source-map.js";

/**
 * JavaScript, since the types may have been stripped from the module already. One line, so that the user's lines stay
 * where they are even behind a loader that drops source maps. No string in generated code spans lines.
 */
function asOneLine(code: GeneratedCode): string {
  return ` ;${asJavaScript(code).replace(/\n\s*/g, " ")}`;
}

function declares(statement: TS.Statement, name: string): boolean {
  const declarations = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations
    : ts.isClassDeclaration(statement)
      ? [statement]
      : [];
  return declarations.some((each) => each.name && ts.isIdentifier(each.name) && each.name.text === name);
}

/** Finds the end of a class again, in text that an earlier plugin has changed. */
function relocator(original: TS.SourceFile, text: string): (position: number) => number {
  if (text === original.text) return (position) => position;
  const { statements } = ts.createSourceFile(original.fileName, text, ts.ScriptTarget.Latest);
  return (position) => {
    const name = original.statements.filter(ts.isClassDeclaration).find(({ end }) => end === position)?.name?.text;
    return (statements.find((each) => name !== undefined && declares(each, name)) ?? statements.at(-1))?.end ?? 0;
  };
}

/** `text` is the module as the bundler holds it, and `original` as it was compiled. */
export function extendModule(module: CompiledModule, original: TS.SourceFile, text: string): ReturnType<typeof insert> {
  const relocate = relocator(original, text);
  const insertions = module.parts.map(({ code, position }) => ({
    position: relocate(position),
    code: asOneLine(code),
  }));
  return insert(module.fileName, text, insertions);
}
