// What can be seen of hand-written migrations without running the user's code.

import { relative } from "node:path";
import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { memberOf } from "../init/text-edits.js";

export interface HandWrittenStep {
  readonly from: number;
  readonly to: number;
  /** True if it only follows the automatic step between the same versions. */
  readonly isAfter: boolean;
  /** File and line. */
  readonly place: string;
}

function search<Found>(
  program: TS.Program,
  word: RegExp,
  read: (node: TS.Node, place: () => string) => Found | undefined,
) {
  const found: Found[] = [];
  for (const file of program.getSourceFiles()) {
    if (file.isDeclarationFile || program.isSourceFileFromExternalLibrary(file) || !word.test(file.text)) continue;
    const visit = (node: TS.Node): void => {
      const line = (): number => file.getLineAndCharacterOfPosition(node.getStart(file)).line + 1;
      const result = read(node, () => `${relative(".", file.fileName)}:${line()}`);
      if (result !== undefined) found.push(result);
      node.forEachChild(visit);
    };
    visit(file);
  }
  return found;
}

/** The objects like `{ from: 1, to: 2, migrate() {} }`, whose versions are written as numbers. */
export function findHandWrittenSteps(program: TS.Program): HandWrittenStep[] {
  return search(program, /\b(migrate|after)\b/, (node, place) => {
    if (!ts.isObjectLiteralExpression(node)) return undefined;
    const [from, to] = ["from", "to"].map((key) => {
      const member = memberOf(node, key);
      const value = member && ts.isPropertyAssignment(member) ? member.initializer : undefined;
      return value && ts.isNumericLiteral(value) ? Number(value.text) : undefined;
    });
    const isAfter = !memberOf(node, "migrate");
    if (from === undefined || to === undefined || (isAfter && !memberOf(node, "after"))) return undefined;
    return { from, to, isAfter, place: place() };
  });
}

/** The first sign that the application tells its builder something that bears on a migration. */
export function findBuilderOption(program: TS.Program): string | undefined {
  const names =
    /\b(addMigrations|autoUpgrade|allowNewerFile|allowUnversionedChanges|ignoreUserVersion|onUpgrade|onConnect|fallbackToDestructiveMigration)\b/;
  return search(program, names, (node, place) =>
    ts.isIdentifier(node) && names.test(node.text) ? `${place()} uses ${node.text}` : undefined,
  )[0];
}
