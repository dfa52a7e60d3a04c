import type TS from "typescript";
import type { Location } from "../../diagnostics/location.js";
import type { Diagnostic } from "../../diagnostics/reporter.js";
import type { Analysis } from "./analysis.js";
import { commentAt } from "./comment-at.js";
import { cursorIn } from "./cursor.js";

function fix(
  fixName: string,
  description: string,
  { fileName, start, end }: Location,
  newText: string,
): TS.CodeFixAction {
  return {
    fixName,
    description,
    changes: [{ fileName, textChanges: [{ span: { start, length: end - start }, newText }] }],
  };
}

/** Text that goes inside a string must not end it. */
export function escaped(text: string, quote: string | undefined): string {
  return quote === undefined ? text : text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`);
}

function replace(file: TS.SourceFile, { location, replacement }: Diagnostic): TS.CodeFixAction[] {
  if (replacement === undefined) return [];
  const comment = commentAt(file, location.start);
  const quote = comment && cursorIn(comment)?.string?.quote;
  return [fix("tsRoomNearestName", `Change to ${replacement}`, location, escaped(replacement, quote))];
}

function addNull(program: TS.Program, { addNullTo }: Diagnostic): TS.CodeFixAction[] {
  const file = addNullTo && program.getSourceFile(addNullTo.fileName);
  if (!file || program.isSourceFileFromExternalLibrary(file)) return [];
  const type = file.text.slice(addNullTo.start, addNullTo.end);
  // The type of an array's items needs parentheses.
  const nullable = /^\s*\[/.test(file.text.slice(addNullTo.end)) ? `(${type} | null)` : `${type} | null`;
  return [fix("tsRoomAddNull", `Add | null to ${type}`, addNullTo, nullable)];
}

function changeType(program: TS.Program, { retype }: Diagnostic): TS.CodeFixAction[] {
  const file = retype && program.getSourceFile(retype.location.fileName);
  if (!file || program.isSourceFileFromExternalLibrary(file)) return [];
  const isArrayItem = /^\s*\[/.test(file.text.slice(retype.location.end));
  const type = isArrayItem && retype.type.includes("|") ? `(${retype.type})` : retype.type;
  return [fix("tsRoomChangeType", `Change the type to ${retype.type}`, retype.location, type)];
}

export function quickFixes(
  analysis: Analysis,
  program: TS.Program,
  { fileName, start, end }: Location,
  codes: readonly number[],
): TS.CodeFixAction[] {
  return analysis.diagnostics
    .filter(
      ({ code, location }) =>
        codes.includes(code) && location.fileName === fileName && location.start <= end && start <= location.end,
    )
    .flatMap((each) => [
      ...replace(program.getSourceFile(fileName)!, each),
      ...addNull(program, each),
      ...changeType(program, each),
    ]);
}
