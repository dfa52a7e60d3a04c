import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import { locate, type Location, type SourceText } from "../diagnostics/location.js";
import type { Problem } from "../diagnostics/problem.js";

export interface Entry {
  readonly key: string;
  readonly keyLocation: Location;
  readonly value: Literal;
}

export type Literal = { readonly location: Location } &
  /** `joins` are the places in its text where a `+` or a backslash put two pieces together. */
  (
    | { readonly kind: "string"; readonly source: SourceText; readonly joins?: readonly number[] }
    | { readonly kind: "number"; readonly value: number }
    | { readonly kind: "boolean"; readonly value: boolean }
    | { readonly kind: "array"; readonly items: readonly Literal[] }
    | { readonly kind: "object"; readonly entries: readonly Entry[] }
  );

export class LiteralError extends Error {
  constructor(
    readonly problem: Problem,
    readonly location: Location,
  ) {
    super(problem.message);
  }
}

export const SQL_START = /^\s*(select|insert|update|delete|replace|with|values)\b/i;

const MAX_DEPTH = 32;
const QUOTES = new Set(['"', "'", "`"]);
const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  r: "\r",
  t: "\t",
  b: "\b",
  f: "\f",
  v: "\v",
  0: "\0",
  "\n": "",
};

class LiteralParser {
  constructor(
    private readonly source: SourceText,
    public position: number,
  ) {}

  list<T>(closing: string, item: () => T): T[] {
    const items: T[] = [];
    this.position++;
    while (this.peek() !== closing) {
      items.push(item());
      if (this.peek() === ",") this.position++;
      else if (this.peek() !== closing) this.fail(messages.expected(`"," or "${closing}"`));
    }
    this.position++;
    return items;
  }

  value(depth: number): Literal {
    const next = this.peek();
    const start = this.position;
    const location = (): Location => locate(this.source, start, this.position);
    if (depth > MAX_DEPTH) this.fail(messages.nestedTooDeeply());
    if (QUOTES.has(next)) return { kind: "string", ...this.joinedStrings(), location: location() };
    if (next === "[")
      return { kind: "array", items: this.list("]", () => this.value(depth + 1)), location: location() };
    if (next === "{") return { kind: "object", entries: this.list("}", () => this.entry(depth)), location: location() };
    const number = this.match(/-?\d[\d_]*(\.\d+)?/y);
    if (number) return { kind: "number", value: Number(number.replaceAll("_", "")), location: location() };
    const word = this.match(/[\p{ID_Start}_$][\p{ID_Continue}$.]*/uy);
    if (word === "true" || word === "false") return { kind: "boolean", value: word === "true", location: location() };
    if (word && this.match(/(?=\s*[=:])/y) !== undefined)
      throw new LiteralError(messages.optionOutsideBraces(word), location());
    if (word && SQL_START.test(word)) throw new LiteralError(messages.unquotedSql(), location());
    if (word) throw new LiteralError(messages.identifierArgument(word), location());
    return this.fail(messages.expected("a string, number, boolean, array or object"));
  }

  private entry(depth: number): Entry {
    const quoted = QUOTES.has(this.peek());
    const start = this.position;
    const key = quoted ? this.joinedStrings().source.text : this.match(/[\p{ID_Continue}$]+/uy);
    if (key === undefined) this.fail(messages.expected("the name of an option"));
    const keyLocation = locate(this.source, start, this.position);
    if (this.peek() !== ":") this.fail(messages.expected('":"'));
    this.position++;
    return { key, keyLocation, value: this.value(depth + 1) };
  }

  /** One string, or several joined by `+`. */
  private joinedStrings(): { source: SourceText; joins: number[] } {
    const offsets: number[] = [];
    const joins: number[] = [];
    let text = this.string(offsets, joins);
    while (this.match(/\s*\+\s*(?=["'`])/y)) {
      joins.push(text.length);
      text += this.string(offsets, joins);
    }
    offsets.push(this.source.offsets[this.position - 1]!);
    return { source: { fileName: this.source.fileName, text, offsets }, joins };
  }

  private string(offsets: number[], joins: number[]): string {
    const { text: input } = this.source;
    const start = this.position++;
    let text = "";
    while (input[this.position] !== input[start]) {
      if (this.position >= input.length) this.fail(messages.unterminatedString(), start);
      if (input[start] === "`" && input.startsWith("${", this.position)) this.fail(messages.interpolation());
      const offset = this.source.offsets[this.position]!;
      const character = input[this.position++]!;
      const decoded = character === "\\" ? this.escape() : character;
      if (decoded === "") joins.push(offsets.length);
      text += decoded;
      for (let unit = 0; unit < decoded.length; unit++) offsets.push(offset);
    }
    this.position++;
    return text;
  }

  private escape(): string {
    const code = this.match(/x[\da-f]{2}|u[\da-f]{4}|u\{(10|[\da-f])?[\da-f]{1,4}\}/iy);
    if (code) return String.fromCodePoint(parseInt(code.slice(1).replace("{", ""), 16));
    const character = this.source.text[this.position++] ?? "";
    return ESCAPES[character] ?? character;
  }

  private peek(): string {
    this.match(/(\s|\/\/.*)+/y);
    return this.source.text[this.position] ?? "";
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.source.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  private fail(problem: Problem, position = this.position): never {
    throw new LiteralError(problem, locate(this.source, position, position + 1));
  }
}

/** Parses `(…)` at `start`. Throws a `LiteralError`. */
export function parseArguments(source: SourceText, start: number): { values: Literal[]; end: number } {
  const parser = new LiteralParser(source, start);
  const values = parser.list(")", () => parser.value(0));
  return { values, end: parser.position };
}
