// REPLACE removes the rows that clash with a new one, and fires no trigger for them. These conditions let the triggers
// of a full-text index find such rows beforehand.

import { doubleQuote, findNamed, fragment, literal, unquote } from "../sql-text/identifier.js";
import { mentions, tokenize } from "../sql-text/tokens.js";

export interface ContentIndex {
  readonly columns: readonly string[];
  readonly unique: boolean;
  readonly where?: string;
  /** Per column, where the index does not compare as the column does. */
  readonly collations?: readonly (string | undefined)[];
  /** The terms that are not columns. */
  readonly expressions?: readonly { readonly sql: string; readonly collation: string }[];
}

/** What the triggers must know of a content table: the ways in which a write can displace another row. */
export interface ContentTable {
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly generated?: string }[];
  readonly primaryKey: readonly string[];
  readonly indices: readonly ContentIndex[];
  readonly keyIsRowid?: boolean;
}

/** For each key and unique index, a condition that holds for the row with which `new` clashes. */
export function uniqueClashes(table: ContentTable): string[] {
  const keys = [{ columns: table.primaryKey, unique: table.primaryKey.length > 0 }, ...table.indices];
  return [...new Set(keys.filter((key) => key.unique).map((key) => clashOf(table, key)))].sort();
}

function clashOf(table: ContentTable, { columns, collations, where, expressions = [] }: ContentIndex): string {
  const terms = columns.map((column, at) => {
    const collation = collations?.[at];
    return `${doubleQuote(column)} = new.${doubleQuote(column)}${collation ? ` COLLATE ${doubleQuote(collation)}` : ""}`;
  });
  // Before the expressions, which may fail on the rows that it leaves out.
  if (where) terms.push(`(${fragment(withPlainStrings(table, where))})`);
  for (const { sql, collation } of expressions) {
    const expression = withPlainStrings(table, sql);
    const value = valueInNewRow(table, expression, where && withPlainStrings(table, where));
    terms.push(`(${expression}) COLLATE ${doubleQuote(collation)} = ${value}`);
  }
  return `(${terms.join(" AND ")})`;
}

function valueInNewRow(table: ContentTable, expression: string, where: string | undefined): string {
  const used = table.columns.filter(({ name }) => mentions(`${expression} ${where ?? ""}`, name));
  const row = used.map(({ name }) => `new.${doubleQuote(name)} AS ${doubleQuote(name)}`).join(", ") || "1";
  const filter = where ? ` WHERE ${fragment(where)}` : "";
  return `(SELECT ${expression} FROM (SELECT ${row}) ${doubleQuote(table.name)}${filter})`;
}

/** An index that another tool made may have a string in double quotes, which a trigger would take for a column. */
function withPlainStrings(table: ContentTable, sql: string): string {
  const tokens = tokenize(sql);
  return tokens.reduceRight((text, { raw, start, end }, at) => {
    const isName =
      raw[0] !== '"' ||
      findNamed(table.columns, unquote(raw)) ||
      /^"(rowid|oid|_rowid_)"$/i.test(raw) ||
      ["(", "."].includes(tokens[at + 1]?.text ?? "");
    return isName ? text : text.slice(0, start) + literal(unquote(raw)) + text.slice(end);
  }, sql);
}

/**
 * A condition that holds while a write may displace a row that `uniqueClashes` does not find: a unique index was made
 * after the trigger `anchor`, or one computes with a generated key, which is not known before the insert.
 */
export function mayClashUnseen(name: string, anchor: string, table?: ContentTable): string {
  const usesKey = ({ unique, expressions = [] }: ContentIndex): boolean =>
    unique && expressions.some(({ sql }) => mentions(sql, table!.primaryKey[0]!));
  if (table?.keyIsRowid && table.indices.some(usesKey)) return "1";
  // Read from the end, the catalogue is left after a few rows.
  const isUniqueIndex = `type = 'index' AND tbl_name = ${literal(name)} COLLATE NOCASE AND sql GLOB 'CREATE UNIQUE*'`;
  return `(SELECT type = 'index' FROM sqlite_master WHERE name = ${literal(anchor)} OR ${isUniqueIndex} ORDER BY rowid DESC LIMIT 1)`;
}
