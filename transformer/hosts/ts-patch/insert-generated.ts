// Puts generated code into a module as it is emitted. Parsing, binding and printing that code would take longer than
// making it, so tsc gets nodes only for what the module format depends on. It prints the rest as ready text.

import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { membersOf, type GeneratedClass, type GeneratedCode } from "../../emit/code.js";
import type { Extension } from "./extend-program.js";

const MEMBER_INDENT = "    ";

/** Gives a function that makes a blank node print as some text. Other transformers see only the blank. */
function textPrinter(context: TS.TransformationContext): <Blank extends TS.Node>(blank: Blank, text: string) => Blank {
  const texts = new Map<TS.Node, string>();
  const isCrLf = context.getCompilerOptions().newLine === ts.NewLineKind.CarriageReturnLineFeed;
  const substitute = context.onSubstituteNode;
  context.onSubstituteNode = (hint, node) => {
    const text = texts.get(node);
    // The printer writes the name of an identifier as it is, and counts its lines for the source map.
    return text === undefined ? substitute(hint, node) : context.factory.createIdentifier(text);
  };
  return (blank, text) => {
    context.enableSubstitution(blank.kind);
    texts.set(blank, isCrLf ? text.replaceAll("\n", "\r\n") : text);
    return blank;
  };
}

function statementMaker(context: TS.TransformationContext): (code: GeneratedCode) => TS.Statement[] {
  const { factory } = context;
  const printAs = textPrinter(context);

  function classOf(generated: GeneratedClass): TS.Statement {
    const { name, base } = generated;
    const members = membersOf(generated).join("\n").replaceAll("\n", `\n${MEMBER_INDENT}`);
    const parent = base && factory.createExpressionWithTypeArguments(factory.createIdentifier(base), undefined);
    return factory.createClassDeclaration(
      [factory.createModifier(ts.SyntaxKind.ExportKeyword)],
      name,
      undefined,
      parent ? [factory.createHeritageClause(ts.SyntaxKind.ExtendsKeyword, [parent])] : undefined,
      members ? [printAs(factory.createSemicolonClassElement(), members)] : [],
    );
  }

  return ({ imports, statements }) => [
    ...imports.map(({ name, specifier }) =>
      factory.createImportDeclaration(
        undefined,
        factory.createImportClause(undefined, undefined, factory.createNamespaceImport(factory.createIdentifier(name))),
        factory.createStringLiteral(specifier),
      ),
    ),
    ...statements.map((each) =>
      typeof each === "string" ? printAs(factory.createEmptyStatement(), each) : classOf(each),
    ),
  ];
}

/** Each part goes right behind its database's class, since the rest of the file may already open that. */
export function insertGenerated(extensions: ReadonlyMap<string, Extension>): TS.TransformerFactory<TS.SourceFile> {
  return (context) => {
    const statementsOf = statementMaker(context);
    return (file) => {
      const extension = extensions.get(file.fileName);
      if (!extension) return file;
      const own = file.statements.filter(({ end }) => end <= extension.boundary);
      const statements = own.flatMap((statement) => [
        statement,
        ...extension.parts.flatMap(({ code, position }) => (position === statement.end ? statementsOf(code) : [])),
      ]);
      const range = { pos: file.statements.pos, end: own.at(-1)!.end };
      return context.factory.updateSourceFile(file, ts.setTextRange(ts.factory.createNodeArray(statements), range));
    };
  };
}
