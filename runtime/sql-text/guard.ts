// A condition inside a write costs next to nothing, unlike a transaction or a trigger around it. It goes where SQLite
// evaluates it once, before it changes any row: a subquery in WHERE, the first of the VALUES, or a LIMIT.

import { isWriting, statementsOf } from "./statements.js";
import { tokensOf, type Token } from "./tokens.js";

/** Outside a trigger SQL cannot raise an error. Asking about a database that is not there does, and names it. */
const FAIL = "(SELECT 1 FROM pragma_table_info('ts_room_guard', 'ts_room_guard'))";
const FAILURE = /^.*unknown database \W?ts_room_guard/;

/** Whether a statement from `guardedWrite` failed because its condition did not hold. */
export const isGuardFailure = (error: unknown): boolean => error instanceof Error && FAILURE.test(error.message);

/**
 * The same INSERT, REPLACE, UPDATE or DELETE, made to fail before it changes anything unless `condition` is true.
 * The condition has no placeholders, and names no column of the statement.
 *
 * An UPDATE or DELETE that finds no row to look at (an empty table, a key that is not there) succeeds whatever the
 * condition: SQLite has no place in them that it always evaluates. So when one reports no change, or returns no row,
 * the caller must test the condition itself. An INSERT always tests it.
 *
 * `undefined` for any other SQL, and for the few writes that have no place for a condition: DEFAULT VALUES, a compound
 * SELECT that ends in VALUES, an UPDATE or DELETE with a LIMIT, and a DELETE of all rows, which a WHERE would slow down.
 */
export function guardedWrite(sql: string, condition: string): string | undefined {
  const [statement, ...others] = statementsOf(sql);
  if (!statement || others.length > 0 || !isWriting(statement.verb)) return undefined;
  const tokens = [...tokensOf(statement.sql)];
  const verb = tokens.findIndex(
    ({ text, depth }, at) => depth === 0 && text === statement.verb && (at === 0 || tokens[at - 1]!.text === ")"),
  );
  const end = tokens.findIndex((_, at) => at > verb && endsBody(tokens, at));
  const body = tokens.slice(verb, end < 0 ? undefined : end);
  const guard = `(SELECT CASE WHEN (${condition}${condition.includes("--") ? "\n" : ""}) THEN 1 ELSE ${FAIL} END)`;
  const edit = /^(update|delete)$/.test(statement.verb) ? guardWhere(body, guard) : guardSource(body, guard);
  return edit && applied(statement.sql, edit);
}

/** Text to put around a run of tokens. */
interface Edit {
  readonly before: string;
  readonly tokens: readonly Token[];
  readonly after: string;
}

function applied(sql: string, { before, tokens, after }: Edit): string | undefined {
  // Half a clause: SQLite has the words for that.
  if (tokens.length === 0) return undefined;
  const [start, end] = [tokens[0]!.start, tokens.at(-1)!.end];
  return sql.slice(0, start) + before + sql.slice(start, end) + after + sql.slice(end);
}

/** Whether RETURNING or an upsert clause starts here. */
function endsBody(tokens: readonly Token[], at: number): boolean {
  const { text, depth } = tokens[at]!;
  const isUpsert = text === "on" && tokens[at + 1]?.text === "conflict" && /^(\(|do)$/.test(tokens[at + 2]?.text ?? "");
  return depth === 0 && (text === "returning" || isUpsert);
}

const positionOf = (tokens: readonly Token[], word: RegExp, depth = 0): number =>
  tokens.findIndex((token) => token.depth === depth && word.test(token.text));

function upTo(tokens: readonly Token[], word: RegExp, depth = 0): readonly Token[] {
  const end = positionOf(tokens, word, depth);
  return end < 0 ? tokens : tokens.slice(0, end);
}

function guardWhere(body: readonly Token[], guard: string): Edit | undefined {
  if (positionOf(body, /^(order|limit)$/) >= 0) return undefined;
  const where = positionOf(body, /^where$/);
  if (where < 0) return body[0]!.text === "delete" ? undefined : { before: "", tokens: body, after: ` WHERE ${guard}` };
  return { before: ` ${guard} AND (`, tokens: body.slice(where + 1), after: ")" };
}

function guardSource(body: readonly Token[], guard: string): Edit | undefined {
  const first = positionOf(body, /^(select|values)$/);
  if (first < 0) return undefined;
  const source = body.slice(first);
  const choose = (tokens: readonly Token[]): Edit => ({ before: ` CASE WHEN ${guard} THEN `, tokens, after: " END " });
  const last = source.findLast(({ text, depth }) => depth === 0 && /^(select|values)$/.test(text))!;
  if (last.text === "values") {
    return last === source[0] ? choose(upTo(upTo(source.slice(2), /^\)$/), /^,$/, 1)) : undefined;
  }
  const limit = positionOf(source, /^limit$/);
  if (limit < 0) return { before: "", tokens: source, after: ` LIMIT -${guard}` };
  // In `LIMIT a, b` the count comes second. The offset is not evaluated if the count is 0.
  const clause = source.slice(limit + 1);
  return choose(upTo(clause.slice(positionOf(clause, /^,$/) + 1), /^offset$/));
}
