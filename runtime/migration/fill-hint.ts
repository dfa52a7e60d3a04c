import { quote } from "../sql-text/identifier.js";

/** The words that SQLite does not take for the name of a column. */
const RESERVED = new Set(
  (
    "add all alter and as autoincrement between case cast check collate commit constraint create current_date " +
    "current_time current_timestamp default deferrable delete distinct drop else escape except exists foreign from " +
    "group having in index insert intersect into is isnull join limit not nothing notnull null on or order primary " +
    "raise references returning select set table then to transaction union unique update using values when where"
  ).split(" "),
);

/** A column's name as a person would write it in SQL: quoted only if it must be. */
export const nameInFill = (name: string): string =>
  /^[a-z_]\w*$/i.test(name) && !RESERVED.has(name.toLowerCase()) ? name : quote(name);

const keyOf = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name));

/** The text to paste into an automatic migration. */
export const fillHint = (table: string, column: string, sql: string): string =>
  `fill: { ${keyOf(table)}: { ${keyOf(column)}: ${JSON.stringify(sql)} } }`;
