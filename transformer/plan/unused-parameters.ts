// Parameters that the SQL does not use, perhaps because it has them inside a string.

import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { SignatureModel } from "../model/model.js";
import { kindOf, readTokens, spanOf } from "../sql/syntax/tokens.js";
import { argumentAt, declaredNames } from "./argument.js";
import type { AnalyzedQuery } from "./statement.js";

const PARAMETER = /:[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*(\.[A-Za-z_$][\w$]*)*/g;

interface Mention {
  readonly name: string;
  /** Such as `:note.title`. */
  readonly label: string;
  readonly start: number;
}

/** The parameters that a text names. In `:file.txt`, the parameter may be just `:file`. */
function mentionsIn(text: string, signature: SignatureModel): Mention[] {
  return [...text.matchAll(PARAMETER)].flatMap((match) => {
    const path = match[0].slice(1).split(".");
    while (path.length > 0 && !argumentAt(signature, path)) path.pop();
    return path[0] ? [{ name: path[0], label: `:${path.join(".")}`, start: match.index }] : [];
  });
}

/** `%:q%` becomes `'%' || :q || '%'`. */
function concatenation(text: string, mentions: readonly Mention[]): string {
  const parts: string[] = [];
  let end = 0;
  for (const { label, start } of mentions) {
    parts.push(`'${text.slice(end, start)}'`, label);
    end = start + label.length;
  }
  return [...parts, `'${text.slice(end)}'`].filter((part) => part !== "''").join(" || ");
}

/** Gives the names that it has reported. */
function checkStrings({ sql, signature, reporter, locate }: AnalyzedQuery, used: ReadonlySet<string>): string[] {
  const tokens = /'[^]*:[^]*'/.test(sql) ? readTokens(sql) : [];
  return tokens.flatMap((token, index) => {
    if (kindOf(token) !== "STRING") return [];
    const text = token.text.slice(1, -1);
    // In 'urn:id', the colon belongs to the text, unless the parameter would otherwise be unused.
    const mentions = mentionsIn(text, signature).filter(
      ({ name, start }) => !used.has(name) || !/[\w:]/.test(text[start - 1] ?? ""),
    );
    if (!mentions[0]) return [];
    const joined = concatenation(text, mentions);
    // `->` binds as tightly as `||`.
    const replacement = kindOf(tokens[index - 1]) === "PTR" ? `(${joined})` : joined;
    const unused = mentions.find(({ name }) => !used.has(name));
    const describe = unused ? messages.parameterOnlyInString : messages.parameterInString;
    reporter.report(describe((unused ?? mentions[0]).label, replacement), locate(spanOf(token)));
    return mentions.map(({ name }) => name);
  });
}

export function checkParametersUsed(query: AnalyzedQuery): void {
  const { analysis, signature, reporter } = query;
  const used = new Set(analysis.parameters.map(({ path }) => path[0]!));
  // A misspelt name has been reported, and explains the unused one.
  if ([...used].some((name) => !argumentAt(signature, [name]))) return;
  const quoted = checkStrings(query, used);
  const parameters = signature.parameters.filter(({ name }) => !used.has(name));
  for (const { name, location } of declaredNames({ ...signature, parameters })) {
    if (!used.has(name) && !quoted.includes(name)) reporter.report(messages.unusedParameter(name), location);
  }
}
