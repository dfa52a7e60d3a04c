import { RoomError } from "../error.js";
import { isPlaceholder, tokensOf, type Token } from "./tokens.js";

export interface Statement {
  /** Without the comments around it and the semicolon. */
  readonly sql: string;
  /** Its first word, or the one that a WITH clause leads to. `ROLLBACK TO` counts as `savepoint`. */
  readonly verb: string;
  readonly binds: boolean;
}

export const isReading = (verb: string): boolean => verb === "select" || verb === "values";
export const isWriting = (verb: string): boolean => /^(insert|replace|update|delete)$/.test(verb);

/** Splits a script where SQLite would. */
export function statementsOf(script: string): Statement[] {
  if (script.includes("\0")) throw new RoomError("SQL", "SQL text cannot hold a NUL character. Bind the value.");
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  const finish = () => {
    if (tokens.length === 0) return;
    const sql = script.slice(tokens[0]!.start, tokens.at(-1)!.end);
    statements.push({ sql, verb: verbOf(tokens), binds: tokens.some(isPlaceholder) });
    tokens = [];
  };
  for (const token of tokensOf(script)) {
    if (token.text === ";" && !isInsideTrigger(tokens)) finish();
    else tokens.push(token);
  }
  finish();
  return statements;
}

function isInsideTrigger(tokens: readonly Token[]): boolean {
  const words = (from: number, to?: number) => tokens.slice(from, to).map((token) => token.text);
  return /^(explain,)?create,(temp,|temporary,)?trigger,/.test(`${words(0, 5)}`) && `${words(-2)}` !== ";,end";
}

function verbOf(tokens: readonly Token[]): string {
  const { text: first, depth } = tokens[0]!;
  if (first === "rollback" && tokens.some((token) => token.text === "to")) return "savepoint";
  if (first !== "with") return first;
  const leadsOn = (token: Token, index: number) =>
    token.depth === depth && tokens[index - 1]?.text === ")" && (isReading(token.text) || isWriting(token.text));
  return tokens.find(leadsOn)?.text ?? first;
}

/** The start of a statement, for messages. */
export const excerpt = (sql: string): string => (sql.length > 300 ? `${sql.slice(0, 300)}…` : sql);
