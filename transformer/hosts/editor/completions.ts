import type TS from "typescript";
import { annotationsOn } from "../../annotations/vocabulary.js";
import { databaseFor, withScope, type Analysis } from "./analysis.js";
import { commentAt, targetsOf, type CommentAt } from "./comment-at.js";
import { cursorIn, type Cursor } from "./cursor.js";
import { optionOffers, type Offer } from "./option-offers.js";
import { escaped } from "./quick-fixes.js";
import { nameOffers, parameterOffers } from "./sql-offers.js";

/** `start` and `end` are the part of the comment's content that an offer replaces. */
interface Offers {
  readonly offers: readonly Offer[];
  readonly start: number;
  readonly end: number;
}

export interface Completions {
  readonly entries: TS.CompletionEntry[];
  /** Inside an annotation, nothing that TypeScript offers is of use. */
  readonly isExclusive: boolean;
}

function wordAt({ content: { text }, cursor }: CommentAt): Omit<Offers, "offers"> {
  return { start: text.slice(0, cursor).search(/[\w$]*$/), end: cursor + text.slice(cursor).search(/[^\w$]|$/) };
}

function inSql(
  analysis: Analysis,
  program: TS.Program,
  comment: CommentAt,
  { start, end }: NonNullable<Cursor["string"]>,
): Offers {
  const { content, cursor, declaration, typeName } = comment;
  const parameter = /:((?:[\w$]+\.)*)[\w$]*$/.exec(content.text.slice(start, cursor));
  if (parameter) {
    const path = parameter[1]!.split(".").slice(0, -1);
    return {
      offers: declaration ? parameterOffers(program.getTypeChecker(), declaration, path) : [],
      ...wordAt(comment),
    };
  }
  const database = databaseFor(analysis, content.fileName, typeName);
  if (!database) return { offers: [], ...wordAt(comment) };
  const found = withScope(analysis, database, (scope) =>
    nameOffers(scope, content.text.slice(start, end), cursor - start),
  );
  return { offers: found.offers, start: start + found.start, end: start + found.end };
}

function inAnnotation(analysis: Analysis, program: TS.Program, comment: CommentAt, cursor: Cursor): Offers {
  const { string, path } = cursor;
  if (string && path[0] === "sql") return inSql(analysis, program, comment, string);
  const { content, typeName } = comment;
  const offers = optionOffers(cursor, { model: databaseFor(analysis, content.fileName, typeName)?.model, typeName });
  return { offers, ...(string ?? wordAt(comment)) };
}

function annotationNames(comment: CommentAt): Offers | undefined {
  if (!/(^|[\s)*])@\w*$/.test(comment.content.text.slice(0, comment.cursor))) return undefined;
  const names = new Set(targetsOf(comment.declaration).flatMap(annotationsOn));
  return { offers: [...names].map((name) => ({ name, kind: "keyword", detail: "ts-room" })), ...wordAt(comment) };
}

export function completionsAt(
  analyse: () => Analysis,
  program: TS.Program,
  file: TS.SourceFile,
  position: number,
): Completions | undefined {
  const comment = commentAt(file, position);
  const cursor = comment && cursorIn(comment);
  const found = cursor ? inAnnotation(analyse(), program, comment, cursor) : comment && annotationNames(comment);
  if (!comment || !found) return undefined;
  // What is replaced lies on the cursor's line, where content and file run in step.
  const replacementSpan = { start: position - (comment.cursor - found.start), length: found.end - found.start };
  const entries = found.offers.map(({ name, kind, detail }) => ({
    name: escaped(name, cursor?.string?.quote),
    kind: kind as TS.ScriptElementKind,
    sortText: kind === "class" ? "11" : "10",
    replacementSpan,
    ...(detail !== undefined && { labelDetails: { description: detail } }),
  }));
  return { entries, isExclusive: cursor !== undefined };
}
