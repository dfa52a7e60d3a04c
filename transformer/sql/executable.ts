import { withStrictNames } from "../../runtime/sql-text/strict-names.js";
import type { Span } from "./analysis.js";
import { endOf, kindOf, type Token } from "./syntax/tokens.js";

/** Changes to a statement's text. Each is keyed by its place, so analysing a part twice makes it once. */
export class Edits {
  readonly replacements = new Map<number, { readonly end: number; readonly text: string }>();
  /** `AS name`, by the end of what it names. */
  readonly aliases = new Map<number, string>();
  /** Other clauses, by the end of what they follow. */
  readonly clauses = new Map<number, string>();
  /** The starts and the ends of what is put around an expression. */
  readonly prefixes = new Map<number, string>();
  readonly suffixes = new Map<number, string>();

  /** For a whole argument of a call, so that no two share a start or an end. */
  wrap({ start, end }: Span, prefix: string, suffix: string): void {
    this.prefixes.set(start, prefix);
    this.suffixes.set(end, suffix);
  }

  replace({ start, end }: Span, text: string): void {
    this.replacements.set(start, { end, text });
  }
}

/**
 * Writes tokens on one line, with the edits made, and with no name that SQLite could take for a string. A number stands
 * for the parameter at that position.
 */
export function render(tokens: readonly Token[], edits: Edits): (string | number)[] {
  const parts: (string | number)[] = [];
  let text = "";
  let parameters = 0;
  let written = 0;
  let previous = "(";
  let edited = false;
  for (const token of tokens) {
    const { offset } = token.span;
    if (offset < written) continue;
    const replacement = edits.replacements.get(offset);
    const apart = offset > written || edited || replacement !== undefined;
    const hugs = previous === "(" || token.text === ")" || token.text === ",";
    if (apart && !hugs && replacement?.text !== "") text += " ";
    text += edits.prefixes.get(offset) ?? "";
    if (kindOf(token) === "VARIABLE") {
      parts.push(text, parameters++);
      text = "";
    } else {
      text += replacement?.text ?? token.text;
    }
    written = replacement?.end ?? endOf(token);
    text += edits.suffixes.get(written) ?? "";
    const [alias, clause] = [edits.aliases.get(written), edits.clauses.get(written)];
    if (alias) text += ` AS ${alias}`;
    if (clause) text += ` ${clause}`;
    edited = !!(replacement ?? alias ?? clause);
    previous = token.text;
  }
  return [...parts, text]
    .filter((part) => part !== "")
    .map((part) => (typeof part === "string" ? withStrictNames(part) : part));
}
