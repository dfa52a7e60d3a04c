// The SQL expressions inside a table's declaration, checked as `SELECT (expression) FROM table`.

import { quote } from "../../../runtime/sql-text/identifier.js";
import { schemaMessages, syntaxMessages } from "../../diagnostics/sql-messages.js";
import type { Span, SqlProblem } from "../analysis.js";
import { analyze } from "../analyze.js";
import { findingsOf, parameterTokens } from "../check.js";
import { checkAssignedValue } from "../infer/assignments.js";
import { Context, type World } from "../infer/context.js";
import { inferStatement } from "../infer/statement.js";
import type { Value } from "../infer/value.js";
import { parseStatement } from "../syntax/parse.js";
import { kindOf, readTokens, spanOf, type Token } from "../syntax/tokens.js";

const PREFIX = "SELECT (";

const asSelect = (text: string, table: string | undefined): string =>
  `${PREFIX}${text}\n)${table === undefined ? "" : ` FROM ${quote(table)}`}`;

function spanWithin(text: string, { start, end }: Span): Span {
  const within = (offset: number): number => Math.min(Math.max(offset - PREFIX.length, 0), text.length);
  return { start: within(start), end: within(end) };
}

/** What is wrong or doubtful in an expression that SQLite accepts. `target` is the column that it gives a value. */
export function fragmentFindings(text: string, table: string | undefined, world: World, target?: Target): SqlProblem[] {
  const parsed = parseStatement(asSelect(text, table));
  if (!parsed.statement) return [];
  const context = new Context(world, parsed, false);
  context.canRewrite = false;
  const { values, outputs } = inferStatement(context);
  if (target) checkAssignedValue(context, target.label, target.value, { value: values[0]!, place: outputs[0]!.span });
  return findingsOf(context).map((finding) => ({ ...finding, span: spanWithin(text, finding.span) }));
}

export interface Target {
  readonly label: string;
  readonly value: Value;
}

export function parameterProblems(tokens: readonly Token[]): SqlProblem[] {
  return parameterTokens(tokens).map((token) => ({
    ...syntaxMessages.parameterInSchema(token.text),
    span: spanOf(token),
  }));
}

/** Whether a text stays inside the parentheses that are put around it. */
function isSelfContained(tokens: readonly Token[]): boolean {
  let depth = 0;
  for (const kind of tokens.map(kindOf)) {
    depth += kind === "LP" ? 1 : kind === "RP" ? -1 : 0;
    if (depth < 0 || kind === "SEMI") return false;
  }
  return tokens.length > 0 && depth === 0;
}

/** `what` names the part for a message. Spans are within `text`. Without `table`, no column is in scope. */
export function checkFragment(text: string, what: string, table: string | undefined, world: World): SqlProblem[] {
  const whole: Span = { start: 0, end: text.length };
  const tokens = readTokens(text);
  const isUnfinished = kindOf(tokens.at(-1)) === "ILLEGAL";
  if (!isUnfinished && !isSelfContained(tokens)) return [{ ...schemaMessages.notOneExpression(what), span: whole }];
  const parameters = parameterProblems(tokens);
  if (parameters.length > 0) return parameters;

  const analysis = analyze(isUnfinished ? PREFIX + text : asSelect(text, table), world);
  return (analysis.ok ? [] : analysis.problems).map((problem) => {
    const span = spanWithin(text, problem.span);
    if (span.start < span.end) return { ...problem, span };
    return problem.name === "SQL_SYNTAX"
      ? { ...syntaxMessages.incomplete(tokens.at(-1)!.text), span: spanOf(tokens.at(-1)!) }
      : { ...problem, span: whole };
  });
}

/** A default that is meant as text but lacks its quotes gets that as its one message. */
export function checkDefault(text: string, what: string, world: World): SqlProblem[] {
  const problems = checkFragment(text, what, undefined, world);
  const plain = /^"([^"]*)"$/.exec(text)?.[1] ?? (/^[^'()]*$/.test(text) ? text : undefined);
  if (problems.length === 0 || plain === undefined) return problems;
  return [{ ...schemaMessages.unquotedDefault(plain), span: { start: 0, end: text.length } }];
}
