import { foldCase } from "../../runtime/sql-text/identifier.js";
import { statementMessages } from "../diagnostics/sql-messages.js";
import type { Span, SqlProblem } from "./analysis.js";
import { endOf, kindOf, spanOf, type Token } from "./syntax/tokens.js";

/** For reasons that name no token, the keyword that they are about. */
const KEYWORDS: readonly (readonly [reason: RegExp, kind: string])[] = [
  [/ORDER BY/, "ORDER"],
  [/GROUP BY/, "GROUP"],
  [/HAVING/, "HAVING"],
  [/LIMIT/, "LIMIT"],
  [/ON CONFLICT|UPSERT/, "CONFLICT"],
  [/RETURNING/, "RETURNING"],
  [/FILTER/, "FILTER"],
  [/DISTINCT/, "DISTINCT"],
  [/ON clause/, "ON"],
  [/RAISE/, "RAISE"],
  [/frame|window/i, "OVER"],
];

/** SQLite's own reason, where our analysis has found none, on the token that it seems to be about. */
export function describeRefusal(reason: string, tokens: readonly Token[]): SqlProblem {
  return { ...statementMessages.refused(reason), span: locate(reason, tokens) };
}

function locate(reason: string, tokens: readonly Token[]): Span {
  const name = (/(\w+)\(\)/.exec(reason) ?? /"([^"]+)"/.exec(reason) ?? /: (?:.*\.)?(\S+)$/.exec(reason))?.[1];
  const named = name && tokens.findLast(({ text }) => foldCase(text.replace(/^["`[]|["`\]]$/g, "")) === foldCase(name));
  const kind = KEYWORDS.find(([pattern]) => pattern.test(reason))?.[1];
  const token = named || tokens.findLast((candidate) => kindOf(candidate) === kind);
  return token ? spanOf(token) : { start: tokens[0]!.span.offset, end: endOf(tokens.at(-1)!) };
}
