// Every message about SQL.

import { literal } from "../../runtime/sql-text/identifier.js";
import { nearestName } from "./nearest-name.js";
import { problem, type Problem } from "./problem.js";
import { unknownName } from "./unknown-name.js";

/** Writes a name as it must stand in SQL. */
export type Spell = (name: string) => string;

const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;
const shorten = (text: string): string => (text.length > 40 ? `${text.slice(0, 39)}…` : text).replace(/\s+/g, " ");

function list(items: readonly string[], conjunction: string): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

const syntax = (message: string): Problem => problem("SQL_SYNTAX", message);

export const syntaxMessages = {
  empty: () => syntax("The query is empty. Write one SQL statement."),
  near: (token: string) => syntax(`Syntax error near "${shorten(token)}".`),
  incomplete: (last: string) => syntax(`Syntax error: the SQL ends too early, after "${shorten(last)}".`),
  unclosed: (opener: string, closer: string) => syntax(`Syntax error: this ${opener} is never closed. Add ${closer}.`),
  illegal: (token: string) => syntax(`Syntax error: SQLite cannot read "${shorten(token)}".`),
  nulCharacter: () =>
    syntax("Syntax error: SQL cannot hold a NUL character. Write char(0), or pass it as a parameter."),
  strayComma: (next: string) =>
    syntax(`Syntax error: nothing follows this comma${next && ` before ${next}`}. Remove it.`),
  misspeltKeyword: (word: string, keyword: string): Problem => ({
    ...syntax(`Syntax error near "${word}". Did you mean "${keyword}"?`),
    replacement: keyword,
  }),
  keywordAsName: (word: string): Problem => ({
    ...syntax(`Syntax error near "${word}", which is an SQL keyword. To use it as a name, put it in double quotes.`),
    replacement: `"${word}"`,
  }),
  limitedWrite: (clause: string) =>
    syntax(
      `${clause} on UPDATE or DELETE is missing from most builds of SQLite. ` +
        "Choose the rows in a subquery: WHERE id IN (SELECT id FROM … ORDER BY … LIMIT …).",
    ),
  upsertAfterSelect: () =>
    syntax('Syntax error near "DO". Between a SELECT and ON CONFLICT, SQLite needs a WHERE. Add WHERE true.'),
  listWithoutParentheses: (parameter: string): Problem => ({
    ...syntax(`Syntax error near "${parameter}". A list needs parentheses: IN (${parameter}).`),
    replacement: `(${parameter})`,
  }),
  misplacedParameter: (parameter: string) =>
    syntax(`Syntax error near "${parameter}". A parameter stands for a value, never for a name or a keyword.`),
  other: (detail: string) => syntax(`Syntax error: ${detail}.`),
  repeatedColumn: (name: string) => syntax(`Column "${name}" is listed twice, so one value would be lost. Remove one.`),
  multipleStatements: () =>
    problem(
      "MULTIPLE_STATEMENTS",
      "A query holds one statement. Give each its own method, and call them from a @Transaction method.",
    ),
  unsupportedStatement: (keyword: string) =>
    problem(
      "UNSUPPORTED_STATEMENT",
      `A query must be a SELECT, VALUES, INSERT, REPLACE, UPDATE or DELETE. Run ${keyword} with db.exec().`,
    ),
  badPlaceholder: (text: string, name: string | undefined): Problem => ({
    ...problem(
      "BAD_PLACEHOLDER",
      `"${shorten(text)}" cannot be bound. Write :${name ?? "name"}, with the name of one of the method's parameters.`,
    ),
    ...(name !== undefined && { replacement: `:${name}` }),
  }),
  parameterInSchema: (text: string) =>
    problem("BAD_PLACEHOLDER", `SQL in a schema cannot have parameters. Replace "${shorten(text)}" with a value.`),
};

/** What SQLite has in place of the functions of other databases. */
const FOREIGN_FUNCTIONS: readonly (readonly [name: RegExp, advice: string])[] = [
  [
    /^(now|getdate|getutcdate|sysdate|sysdatetime|utc_timestamp|unix_timestamp|localtimestamp)$/i,
    "The present time is unixepoch() * 1000 for a plain Date, unixepoch() for one in seconds, and datetime() for one as text.",
  ],
  [/^(curdate|today)$/i, "The present day is date()."],
  [
    /^(year|month|day|hour|minute|second|date_?part|date_?trunc|date_format|to_char)$/i,
    "Use strftime(), as in strftime('%Y', x).",
  ],
  [/^(date_?add|date_?sub|adddate)$/i, "Give a date function a modifier, as in datetime(x, '+1 day')."],
  [/^(date_?diff|timestampdiff)$/i, "Subtract one time from the other, as in julianday(a) - julianday(b)."],
  [/^(from_unixtime|to_timestamp)$/i, "Write datetime(seconds, 'unixepoch')."],
  [/^(nvl|isnull)$/i, "Use coalesce()."],
  [/^(greatest|least)$/i, "Use max() or min() with several arguments."],
  [/^(left|right|mid)$/i, "Use substr()."],
  [/^(len|char_length)$/i, "Use length()."],
  [/^(array_agg|jsonb?_agg|json_arrayagg)$/i, "Use json_group_array()."],
  [/^jsonb?_build_object$/i, "Use json_object()."],
  [/^(uuid|gen_random_uuid|newid)$/i, "Pass crypto.randomUUID() as a parameter."],
];

export const nameMessages = {
  unknownTable: (name: string, database: string, candidates: readonly string[], spell: Spell) =>
    unknownName("UNKNOWN_TABLE", `No table "${name}" in ${database}.`, name, candidates, spell),
  faultyTable: (name: string) =>
    problem("UNKNOWN_TABLE", `"${name}" cannot be used until the error in its declaration is fixed.`),
  unknownQualifier: (name: string, candidates: readonly string[], spell: Spell) =>
    unknownName("UNKNOWN_TABLE", `No table or alias "${name}" in this query.`, name, candidates, spell),
  hiddenByAlias: (name: string, alias: string, spell: Spell): Problem => ({
    ...problem("UNKNOWN_TABLE", `Table "${name}" goes by its alias in this query. Did you mean "${alias}"?`),
    replacement: spell(alias),
  }),
  unknownColumn(name: string, tables: readonly string[], candidates: readonly string[], spell: Spell) {
    const place = tables.length > 0 ? `in ${list(tables, "or")}` : "here, where no table is in scope";
    return unknownName("UNKNOWN_COLUMN", `No column "${name}" ${place}.`, name, candidates, spell);
  },
  doubleQuotedText(unknownColumn: Problem, text: string): Problem {
    const quoted = literal(text);
    const message = `${unknownColumn.message} Double quotes make a name; for text, use single quotes: ${quoted}.`;
    return { ...unknownColumn, message, replacement: quoted };
  },
  ambiguousColumn: (name: string, choices: readonly string[]) =>
    problem(
      "AMBIGUOUS_COLUMN",
      `Column "${name}" is in more than one table. ` +
        (new Set(choices).size > 1 ? `Write ${list(choices, "or")}.` : "Give each table an alias of its own."),
    ),
  unknownFunction(name: string, candidates: readonly string[]): Problem {
    const base = problem("UNKNOWN_FUNCTION", `SQLite has no function "${name}".`);
    const instead = FOREIGN_FUNCTIONS.find(([pattern]) => pattern.test(name))?.[1];
    if (instead) return { ...base, message: `${base.message} ${instead}` };
    return nearestName(name, candidates) === undefined ? base : unknownName(base.name, base.message, name, candidates);
  },
  noRegexp: () => problem("UNKNOWN_FUNCTION", "SQLite has no REGEXP built in. Use LIKE or GLOB."),
  unknownCollation: (name: string, candidates: readonly string[]) =>
    unknownName("UNKNOWN_COLLATION", `SQLite has no collation "${name}".`, name, candidates),
  unknownIndex: (name: string, table: string, candidates: readonly string[], spell: Spell) =>
    unknownName("INVALID_SQL", `No index "${name}" on ${table}.`, name, candidates, spell),
  unknownWindow: (name: string, candidates: readonly string[], spell: Spell) =>
    unknownName("INVALID_SQL", `No window "${name}" in this query.`, name, candidates, spell),
  circular: (name: string) => problem("INVALID_SQL", `"${name}" is defined in terms of itself.`),
};

export const statementMessages = {
  argumentCount(name: string, given: number, least: number, most: number): Problem {
    const range = least === most ? "" : most === Infinity ? "at least " : `${least} ${most > least + 1 ? "to" : "or"} `;
    const wanted = range + count(most === Infinity ? least : most, "argument");
    return problem("WRONG_ARGUMENT_COUNT", `${name}() takes ${wanted}, not ${given}.`);
  },
  columnCount: (what: string, given: number, other: string, wanted: number) =>
    problem("COLUMN_COUNT_MISMATCH", `${what} has ${count(given, "value")}, but ${other} ${wanted}.`),
  misplacedAggregate: (name: string) =>
    problem(
      "INVALID_SQL",
      `${name}() sums up many rows, so it cannot stand here. Filter on it with HAVING, or compute it in a subquery.`,
    ),
  missingInsertColumns: (table: string, columns: readonly string[]) =>
    problem(
      "MISSING_INSERT_COLUMN",
      `This INSERT leaves out ${list(
        columns.map((column) => `"${column}"`),
        "and",
      )}, which ${table} requires. Give a value here, or declare a defaultValue.`,
    ),
  nullIntoRequired: (column: string) =>
    problem("NULL_INTO_REQUIRED_COLUMN", `${column} cannot be NULL. Give it a value, or add "| null" to its property.`),
  writesView: (name: string) =>
    problem("READ_ONLY_TARGET", `"${name}" is a view, which cannot be written. Write to the table behind it.`),
  writesGenerated: (column: string) =>
    problem("READ_ONLY_TARGET", `${column} is a generated column, which cannot be written. Leave it out.`),
  badEscape: () => problem("INVALID_SQL", "ESCAPE takes a single character."),
  refused: (reason: string) => problem("INVALID_SQL", `SQLite refuses this statement: ${reason}.`),
  cannotListColumns: (reason: string) =>
    problem("INVALID_SQL", `The columns behind * cannot be listed here (${reason}). Name them, and alias each table.`),
  misplacedMatch: () =>
    problem(
      "FULL_TEXT_MISUSE",
      "SQLite would fail on this MATCH. It needs an @Fts5 table on its left, and cannot stand under NOT, beside OR, " +
        "or in the WHERE of an outer join. Move it into a subquery: id IN (SELECT rowid FROM … WHERE … MATCH …).",
    ),
  needsFullTextTable: (name: string) =>
    problem("FULL_TEXT_MISUSE", `The first argument of ${name}() must be the name of an @Fts5 table in FROM.`),
  fullTextInGroup: (name: string) =>
    problem(
      "FULL_TEXT_MISUSE",
      `SQLite cannot run ${name}() in a query with an aggregate or a window. Use rank, or call it in a MATERIALIZED CTE.`,
    ),
  usesEncrypted: (column: string) =>
    problem(
      "ENCRYPTED_COLUMN",
      `${column} is encrypted, so SQL cannot compare, sort, group or compute on it. ` +
        "Select it as it is and do that in code; IS NULL and count() also work.",
    ),
  assignsEncrypted: (column: string) =>
    problem("ENCRYPTED_COLUMN", `${column} is encrypted, so it can only be set from a parameter, NULL or itself.`),
  tooNew: (feature: string, since: string, oldest: string) =>
    problem(
      "SQLITE_TOO_OLD",
      `${feature} needs SQLite ${since}, but oldestSqlite is ${oldest}. Avoid it, or raise that.`,
    ),
  tooLong: (length: number, limit: number) =>
    problem("SQL_TOO_COMPLEX", `The SQL has ${length} characters; the limit is ${limit}. Pass data as parameters.`),
  tooDeep: (limit: number) =>
    problem(
      "SQL_TOO_COMPLEX",
      `The SQL nests more than ${limit} levels deep, counting its views and CTEs. Split it, or use IN for a long OR.`,
    ),
  tooLarge: (limit: number) =>
    problem(
      "SQL_TOO_COMPLEX",
      `With each use of a view, CTE or alias written out, the SQL has more than ${limit} terms. Split it.`,
    ),
};

export const schemaMessages = {
  refused: (what: string, reason: string) => problem("INVALID_SCHEMA_SQL", `SQLite refuses ${what}: ${reason}.`),
  notOneExpression: (what: string) => problem("INVALID_SCHEMA_SQL", `Expected one SQL expression as ${what}.`),
  notSelect: (view: string) => problem("INVALID_SCHEMA_SQL", `The SQL of view "${view}" must be a SELECT.`),
  unquotedDefault(text: string): Problem {
    const quoted = literal(text);
    const message = `A default is SQL, and cannot name a column. For text, use single quotes: ${quoted}.`;
    return { ...problem("INVALID_SCHEMA_SQL", message), replacement: quoted };
  },
};

/** Each continues "may be NULL: ". */
export const nullReasons = {
  literal: "the SQL says NULL",
  column: (column: string) => `${column} is a nullable column`,
  parameter: (text: string) => `the parameter ${text} may be null`,
  outerJoin: (join: string, table: string) => `it comes from the ${join} JOIN on ${table}`,
  otherSideOfJoin: (join: string, table: string) => `the ${join} JOIN on ${table} keeps rows that have no match`,
  besideAggregate: "an aggregate without GROUP BY gives a row even when no row matches",
  noRows: (name: string) => `${name}() without GROUP BY gives NULL when no row matches`,
  filtered: (name: string) => `${name}() gives NULL when its FILTER lets no row through`,
  emptyFrame: (name: string) => `${name}() gives NULL when its window frame is empty`,
  noSuchRow: (name: string) => `${name}() gives NULL when there is no such row`,
  division: "division by zero gives NULL",
  subquery: "the subquery gives NULL when it finds no row",
  noElse: (construct: string) => `${construct} gives NULL when no branch applies`,
  nullif: "nullif() gives NULL when its arguments are equal",
  jsonPath: (name: string) => `${name} gives NULL when the JSON has no value at that path`,
  jsonColumn: (column: string) => `${column} is NULL for some JSON values`,
  constant: (name: string) => `${name}() gives NULL for these arguments`,
  rank: "rank is NULL without a MATCH",
};
