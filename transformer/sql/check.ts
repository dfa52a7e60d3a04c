// Lets SQLite judge a statement, and our analysis explain the verdict.

import { catalogue } from "../diagnostics/catalogue.js";
import { statementMessages } from "../diagnostics/sql-messages.js";
import type { SqlProblem } from "./analysis.js";
import { Edits, render } from "./executable.js";
import type { Context } from "./infer/context.js";
import { standInFor } from "./parameter-position.js";
import { describeRefusal } from "./refusal.js";
import { kindOf, type Token } from "./syntax/tokens.js";

export const parameterTokens = (tokens: readonly Token[]): Token[] =>
  tokens.filter((token) => kindOf(token) === "VARIABLE");

/** The text for SQLite to prepare. A sort parameter will be replaced by SQL, so any valid term can stand in. */
export function preparable(parts: readonly (string | number)[], context: Context): string {
  const parameters = parameterTokens(context.parsed.tokens);
  const standIn = (index: number): string => standInFor(context.positions.get(parameters[index]!.span.offset));
  return parts.map((part) => (typeof part === "string" ? part : ` ${standIn(part)} `)).join("");
}

/** All that is wrong with a statement that the context has been through. */
export function judge(context: Context): SqlProblem[] {
  const { parsed, world } = context;
  const sql = preparable(render(parsed.tokens, new Edits()), context);
  const violations = [...parsed.violations, ...context.violations];
  const refusal = world.engine.refusal(sql);
  if (refusal === undefined) return inTextOrder([...violations, ...misplacedMatch(sql, context)]);
  const suspicions = [...parsed.suspicions, ...context.suspicions];
  const isExplained = suspicions.length > 0 || violations.some(({ name }) => name === "READ_ONLY_TARGET");
  return inTextOrder([...violations, ...suspicions, ...(isExplained ? [] : [describeRefusal(refusal, parsed.tokens)])]);
}

/** Where the planner cannot hand MATCH to a full-text table, it leaves a call to a function that always fails. */
function misplacedMatch(sql: string, { matches, world }: Context): SqlProblem[] {
  if (matches.length === 0) return [];
  const fails = world.engine.explain(sql).some((step) => step["opcode"] === "Function" && step["p4"] === "match(2)");
  return fails ? [{ ...statementMessages.misplacedMatch(), span: matches[0]! }] : [];
}

/** One problem to a place: parts of a statement can be read more than once. */
export function inTextOrder(problems: readonly SqlProblem[]): SqlProblem[] {
  const distinct = new Map(problems.toReversed().map((problem) => [`${problem.span.start} ${problem.name}`, problem]));
  return [...distinct.values()].sort((left, right) => left.span.start - right.span.start);
}

/** Strict checks whose SQL does something else than it says, so that other doubts about it follow from that. */
const MISREADINGS = ["AND_IN_SET", "MISALIGNED_INSERT"];

/** The findings of a statement that SQLite accepts, without the doubts that follow from another finding. */
export function findingsOf({ findings }: Context): SqlProblem[] {
  const causes = findings.filter(({ name }) => catalogue[name].severity === "error" || MISREADINGS.includes(name));
  const follows = (finding: SqlProblem): boolean =>
    !causes.includes(finding) &&
    causes.some(({ span }) => span.start <= finding.span.start && finding.span.end <= span.end);
  return inTextOrder(findings.filter((finding) => !follows(finding)));
}
