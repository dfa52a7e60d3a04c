import type { SourceText } from "../diagnostics/location.js";

export interface Comment {
  readonly style: "doc" | "block" | "line";
  /** Without its delimiters, the stars that begin its lines, and carriage returns. */
  readonly content: SourceText;
  /** It ends the line of the previous member, so it is unclear which of the two it describes. */
  readonly trailsPrevious: boolean;
}

const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//g;
const DECORATION = /\r|(?<=\n)[ \t]*\*(?: |(?=[\s@]|$))/g;

function contentOf(fileName: string, body: string, start: number): SourceText {
  const offsets: number[] = [];
  let text = "";
  let from = 0;
  const keepUpTo = (end: number): void => {
    text += body.slice(from, end);
    for (let index = from; index < end; index++) offsets.push(start + index);
  };
  for (const match of /[\r\n]/.test(body) ? body.matchAll(DECORATION) : []) {
    keepUpTo(match.index);
    from = match.index + match[0].length;
  }
  keepUpTo(body.length);
  offsets.push(start + body.length);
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
    const content = contentOf(fileName, body, start + index + opening);
    comments.push({ style, content, trailsPrevious: followsMember && endsLine });
  }
  return comments;
}
