import type { DeleteStmt, Diagnostic, InsertStmt, SelectStmt, UpdateStmt } from "sqlite3-parser";
import type { Problem } from "../../diagnostics/problem.js";
import { statementMessages, syntaxMessages as messages } from "../../diagnostics/sql-messages.js";
import type { Span, SqlProblem } from "../analysis.js";
import { MAX_LENGTH } from "../limits.js";
import { parseWithDirections } from "./directions.js";
import { explainSyntaxError } from "./syntax-error.js";
import { endOf, kindOf, readTokens, spanOf, type Token } from "./tokens.js";

export type Statement = SelectStmt | InsertStmt | UpdateStmt | DeleteStmt;

export interface ParsedSql {
  readonly sql: string;
  /** Those of the statement alone. */
  readonly tokens: readonly Token[];
  readonly statement: Statement;
  /** The offsets of the parameters that stand for ASC or DESC. */
  readonly directions?: readonly number[];
  /** Errors that still leave a statement to check. */
  readonly violations: readonly SqlProblem[];
  /** What the parser expects SQLite to refuse. */
  readonly suspicions: readonly SqlProblem[];
}

export type ParseResult = ParsedSql | { readonly statement?: undefined; readonly violations: readonly SqlProblem[] };

const OTHER_STATEMENTS =
  /^(ALTER|ANALYZE|ATTACH|BEGIN|COMMIT|CREATE|DETACH|DROP|END|EXPLAIN|PRAGMA|REINDEX|RELEASE|ROLLBACK|SAVEPOINT|VACUUM)$/;
const NAMED_PARAMETER = /^:[A-Za-z_$\u0080-\uffff][\w$.\u0080-\uffff]*$/;

const failure = (problem: Problem, span: Span): ParseResult => ({ violations: [{ ...problem, span }] });

/** Parses the one statement that a query may hold. */
export function parseStatement(sql: string): ParseResult {
  if (sql.length > MAX_LENGTH) return failure(statementMessages.tooLong(sql.length, MAX_LENGTH), { start: 0, end: 1 });
  const nul = sql.indexOf("\0");
  if (nul >= 0) return failure(messages.nulCharacter(), { start: nul, end: nul + 1 });

  const [tokens, next] = splitStatements(readTokens(sql));
  const first = tokens?.[0];
  if (!tokens || !first) return failure(messages.empty(), { start: 0, end: sql.length });
  if (OTHER_STATEMENTS.test(kindOf(first))) return failure(messages.unsupportedStatement(kindOf(first)), spanOf(first));

  const violations = tokens.filter(isBadPlaceholder).map(describePlaceholder);
  if (next) {
    const span = { start: next[0]!.span.offset, end: endOf(next.at(-1)!) };
    violations.push({ ...messages.multipleStatements(), span });
  }
  const { parsed, shown, directions } = parseWithDirections(tokens);
  if (!parsed.statement) return { violations: [...violations, explainSyntaxError(shown, parsed.failedAt)] };

  const suspicions: SqlProblem[] = [];
  for (const remark of parsed.remarks) {
    const repeated = /^column "(.*)" specified more than once$/s.exec(remark.message);
    if (repeated) violations.push({ ...messages.repeatedColumn(repeated[1]!), span: spanOf(remark) });
    else if (!remark.message.startsWith("all VALUES")) suspicions.push(describeRemark(remark, sql));
  }
  return { sql, tokens, statement: parsed.statement as Statement, directions, violations, suspicions };
}

function splitStatements(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (kindOf(token) === "SEMI") statements.push([]);
    else statements.at(-1)!.push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}

const isBadPlaceholder = (token: Token): boolean => kindOf(token) === "VARIABLE" && !NAMED_PARAMETER.test(token.text);

function describePlaceholder(token: Token): SqlProblem {
  const name = /^[@$#]([A-Za-z_]\w*)$/.exec(token.text)?.[1];
  return { ...messages.badPlaceholder(token.text, name), span: spanOf(token) };
}

function describeRemark(remark: Diagnostic, sql: string): SqlProblem {
  const { start, end } = spanOf(remark);
  const padding = /^\s*/.exec(sql.slice(start, end))![0].length;
  return { ...messages.other(remark.message), span: { start: start + padding, end } };
}
