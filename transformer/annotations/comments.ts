import type { SourceText } from "../diagnostics/location.js";
import { marginLengths } from "./margin.js";

export interface Comment {
  readonly style: "doc" | "block" | "line";
  /** Without its delimiters, the stars of its margin, and carriage returns. */
  readonly content: SourceText;
  /** It ends the line of the previous member, so it is unclear which of the two it describes. */
  readonly trailsPrevious: boolean;
}

const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//g;

/** `opening` is the offset of the comment, and `start` that of its body. */
function contentOf(fileName: string, fileText: string, opening: number, start: number, body: string): SourceText {
  const lead = fileText.slice(fileText.lastIndexOf("\n", opening) + 1, opening);
  const indent = lead.length - lead.trimStart().length;
  const lines = body.split(/(?<=\n)/);
  const margins = marginLengths(lines, (column) => column <= indent + 1 || column === lead.length + 1);
  const offsets: number[] = [];
  let text = "";
  let lineStart = start;
  for (const [number, line] of lines.entries()) {
    const margin = margins[number]!;
    text += line.slice(margin).replaceAll("\r", "");
    for (let index = margin; index < line.length; index++) if (line[index] !== "\r") offsets.push(lineStart + index);
    lineStart += line.length;
  }
  offsets.push(lineStart);
  return { fileName, text, offsets };
}

/**
 * The comments with an `@` in the space before a declaration. TypeScript's own JSDoc parser will not do: it starts a
 * tag at an `@` inside an SQL string, and tsc mostly skips it.
 */
export function commentsBetween(fileName: string, fileText: string, start: number, end: number): Comment[] {
  const trivia = fileText.slice(start, end);
  if (!trivia.includes("@")) return [];
  const followsMember = start > 0 && !"{(".includes(fileText[start - 1]!);
  const comments: Comment[] = [];
  for (let match = COMMENT.exec(trivia); match; match = COMMENT.exec(trivia)) {
    const { 0: comment, index } = match;
    if (!comment.includes("@")) continue;
    const style = comment.startsWith("//") ? "line" : comment.startsWith("/**") ? "doc" : "block";
    const opening = style === "doc" ? 3 : 2;
    const body = comment.slice(opening, style === "line" ? undefined : -2);
    const endsLine = trivia.indexOf("\n") >= index + comment.length;
    const content = contentOf(fileName, fileText, start + index, start + index + opening, body);
    comments.push({ style, content, trailsPrevious: followsMember && endsLine });
  }
  return comments;
}
