import type TS from "typescript";
import { optionLocation } from "../../annotations/annotation.js";
import { ts } from "../../compiler-api.js";
import { parameterTypes, rowType } from "../query-types.js";
import { withScope, type Analysis } from "./analysis.js";

/** The inferred types of the query whose tag or SQL is at a position. */
export function hoverAt(analysis: Analysis, fileName: string, position: number): TS.QuickInfo | undefined {
  for (const database of analysis.compilation.modules.flatMap(({ databases }) => databases)) {
    for (const { annotation, analysis: statement } of database.queries) {
      const { location } = annotation;
      const { end } = optionLocation(annotation, "sql");
      if (!statement || location.fileName !== fileName || position < location.start || position > end) continue;
      const [row, parameters] = withScope(
        analysis,
        database,
        (scope) => [rowType(scope, statement), parameterTypes(scope, statement)] as const,
      );
      return {
        kind: ts.ScriptElementKind.typeElement,
        kindModifiers: "",
        textSpan: { start: location.start, length: end - location.start },
        displayParts: [{ kind: "text", text: row === undefined ? "// Gives no rows." : `type Row = ${row}` }],
        documentation: [{ kind: "text", text: parameters.map((each) => `\`${each}\``).join(", ") }],
      };
    }
  }
  return undefined;
}
