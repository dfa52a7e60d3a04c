import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import { locate, slice, type Location, type SourceText } from "../diagnostics/location.js";
import { LiteralError, parseArguments, SQL_START, type Literal } from "./literal.js";
import { isAnnotationName, leadingOption, vocabulary, type AnnotationName } from "./vocabulary.js";

export interface Tag {
  /** Without its `@`. That of Prisma's `@@index` is `@index`. */
  readonly name: string;
  readonly location: Location;
  /** It starts its line or follows another annotation, rather than standing in a sentence. */
  readonly prominent: boolean;
  readonly values: readonly Literal[] | LiteralError;
  /** For a tag that is no annotation: the rest of its line. */
  readonly rest?: string;
}

const TAG_OR_CODE = /```[^]*?```|`[^`\n]*`|(?<=^|[\s)*])@(@?[A-Za-z]\w*)(?![\w/-])/g;
/** The end of bare SQL: a line that starts with a tag. Strings are passed over, since they may span lines. */
const STRING_OR_NEXT_TAG = /--.*|'[^']*'|\n[ \t]*@[A-Za-z]/g;

function bareSql(content: SourceText, start: number): { value?: Literal; end: number } {
  const rest = content.text.slice(start);
  const nextTag = [...rest.matchAll(STRING_OR_NEXT_TAG)].find(([found]) => found.startsWith("\n"));
  const body = rest.slice(0, nextTag?.index);
  const end = start + body.trimEnd().length;
  if (end === start) return { end };
  const source = slice(content, start + body.length - body.trimStart().length, end);
  return { value: { kind: "string", source, location: locate(source) }, end };
}

/** Arguments without their parentheses would otherwise pass for prose, and be lost. */
function lacksParentheses(name: AnnotationName, after: string): boolean {
  const option = /^[ \t]+(\w+)[ \t]*[:=]/.exec(after)?.[1];
  if (option !== undefined) return Object.hasOwn(vocabulary[name].options.members, option);
  return /^\s*\{\s*\w+\s*:/.test(after) || (leadingOption(name) !== undefined && /^\s*["'`]/.test(after));
}

function readValues(content: SourceText, name: AnnotationName, start: number): { values: Literal[]; end: number } {
  const takesSql = leadingOption(name) === "sql";
  if (lacksParentheses(name, content.text.slice(start)))
    throw new LiteralError(messages.missingParentheses(name), locate(content, start - name.length - 1, start));
  const opening = /^\(|^\s*\((?=\s*["'`{)])/.exec(content.text.slice(start));
  const { values, end } = opening ? parseArguments(content, start + opening[0].length - 1) : { values: [], end: start };
  if (!takesSql || values[0]?.kind === "string") return { values, end };
  const sql = bareSql(content, end);
  return { values: sql.value ? [sql.value, ...values] : values, end: sql.end };
}

/** A name amid a sentence or another tag's text, or `@Query` before anything but SQL, is only being talked about. */
function isMention(name: string, before: string, after: string): boolean {
  if (after.startsWith("(")) return false;
  if (isAnnotationName(name) && leadingOption(name) === "sql") return !SQL_START.test(after);
  const isAmidSentence = /\p{L}\s+$/u.test(before) && /^([.,;]|[ \t]+\p{Ll})/u.test(after);
  return isAmidSentence || (/^\s*@/.test(before) && !/^[ \t]*(@|\n|$)/.test(after));
}

/** Every `@Word` of a comment. Only annotations have their arguments read. */
export function tagsOf(content: SourceText): Tag[] {
  const tags: Tag[] = [];
  const pattern = new RegExp(TAG_OR_CODE);
  let previousEnd = 0;
  for (let match = pattern.exec(content.text); match; match = pattern.exec(content.text)) {
    const name = match[1];
    if (name === undefined) continue;
    const nameEnd = pattern.lastIndex;
    const before = content.text.slice(
      Math.max(previousEnd, content.text.lastIndexOf("\n", match.index) + 1),
      match.index,
    );
    const prominent = /^[\s*/,;]*$/.test(before);
    const location = locate(content, match.index, nameEnd);
    if (!prominent && isMention(name, before, content.text.slice(nameEnd))) continue;
    if (!isAnnotationName(name)) {
      const rest = /^.*/.exec(content.text.slice(nameEnd))![0];
      tags.push({ name, location, values: [], prominent: prominent || rest.startsWith("("), rest });
      continue;
    }
    try {
      const { values, end } = readValues(content, name, nameEnd);
      tags.push({ name, location, values, prominent });
      previousEnd = pattern.lastIndex = end;
    } catch (error) {
      if (!(error instanceof LiteralError)) throw error;
      tags.push({ name, location, values: error, prominent });
    }
  }
  return tags;
}
