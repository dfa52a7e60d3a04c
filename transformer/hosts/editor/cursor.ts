// Where the cursor stands in an annotation that is still being typed, and so need not parse.

import { isAnnotationName, leadingOption, type AnnotationName } from "../../annotations/vocabulary.js";
import type { CommentAt } from "./comment-at.js";

export interface Cursor {
  readonly annotation: AnnotationName;
  /** The options that lead to it. */
  readonly path: readonly string[];
  readonly expects: "key" | "value";
  /** The keys that the innermost object has so far, with their values if those are strings. */
  readonly siblings: ReadonlyMap<string, string>;
  /** The content of the string, or the bare SQL, that holds it. */
  readonly string?: { readonly start: number; readonly end: number; readonly quote?: string };
}

interface Frame {
  readonly opening: string;
  readonly siblings: Map<string, string>;
  key?: string | undefined;
}

const TOKEN = /(["'`])((?:\\[^]|(?!\1)[^\\])*)(\1?)|[\w$]+|\S/g;

/** Gives the cursor, or else the place at which the arguments end. */
function scanArguments(annotation: AnnotationName, text: string, start: number, cursor: number): Cursor | number {
  const frames: Frame[] = [];
  const here = (string?: Cursor["string"]): Cursor => {
    const { opening, key, siblings } = frames.at(-1)!;
    const keys = frames.flatMap((frame) => frame.key ?? []);
    const leading = frames.some((frame) => frame.opening === "{") ? undefined : leadingOption(annotation);
    const expects = opening === "{" && key === undefined ? "key" : "value";
    const nearest = frames.findLast((frame) => frame.opening === "{")?.siblings ?? siblings;
    return { annotation, path: leading ? [leading] : keys, expects, siblings: nearest, ...(string && { string }) };
  };
  let word = "";
  for (const { 0: token, 1: quote, 2: content, 3: closing, index } of text.slice(start).matchAll(TOKEN)) {
    const at = start + index;
    const frame = frames.at(-1);
    if (at >= cursor) break;
    if (quote && cursor <= at + 1 + content!.length)
      return here({ start: at + 1, end: closing ? at + 1 + content!.length : cursor, quote });
    if ("([{".includes(token)) frames.push({ opening: token, siblings: new Map() });
    else if (")]}".includes(token)) frames.pop();
    else if (token === ":") frame!.siblings.set((frame!.key = word), "");
    else if (token === ",") frame!.key = undefined;
    else if (quote && frame!.key !== undefined) frame!.siblings.set(frame!.key, content!);
    if (frames.length === 0) return at + 1;
    word = content ?? token;
  }
  return here();
}

export function cursorIn({ content: { text }, cursor }: CommentAt): Cursor | undefined {
  const tags = /(?<=^|[\s)*])@(\w+)(\(|\s*\((?=\s*["'`{)]))?/g;
  for (let tag = tags.exec(text); tag && tags.lastIndex <= cursor; tag = tags.exec(text)) {
    const annotation = tag[1]!;
    if (!isAnnotationName(annotation)) continue;
    const scanned = tag[2] ? scanArguments(annotation, text, tags.lastIndex - 1, cursor) : tags.lastIndex;
    if (typeof scanned !== "number") return scanned;
    const hasQuotedSql = tag[2] !== undefined && /^\s*["'`]/.test(text.slice(tags.lastIndex));
    tags.lastIndex = scanned;
    if (leadingOption(annotation) !== "sql" || hasQuotedSql) continue;
    const length = text.slice(scanned).search(/\n[ \t]*@|$/);
    if (cursor > scanned && cursor <= scanned + length)
      return {
        annotation,
        path: ["sql"],
        expects: "value",
        siblings: new Map(),
        string: { start: scanned, end: scanned + length },
      };
    tags.lastIndex += length;
  }
  return undefined;
}
