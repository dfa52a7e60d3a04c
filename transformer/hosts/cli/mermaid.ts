import { findNamed, foldCase } from "../../../runtime/sql-text/identifier.js";
import type { ForeignKeySchema, Schema, TableSchema } from "../../../runtime/schema/schema.js";

/** Mermaid has no way to escape these inside quotes. */
const quoted = (text: string): string => `"${text.replaceAll('"', "'").replace(/[%~\\\p{Cc}]/gu, "_")}"`;

function attribute(type: string, name: string, keys: readonly string[], notes: readonly string[]): string {
  const word = name.replace(/[^\w\u00C0-\uFFFF]|\s/g, "_").replace(/^(?=\d|(?:pk|fk|uk)\b)/i, "_");
  const comment = [...(word === name ? [] : [name]), ...notes].join(", ");
  return [type, word, keys.join(", "), comment && quoted(comment)].filter(Boolean).join(" ");
}

function entity(name: string, attributes: readonly string[]): string[] {
  return [`${quoted(name)} {`, ...attributes.map((line) => `  ${line}`), "}"];
}

function isUnique({ primaryKey, indices }: TableSchema, columns: readonly string[]): boolean {
  const keys = [primaryKey, ...indices.filter(({ unique, where }) => unique && !where).map((index) => index.columns)];
  return keys.some((key) => key.length > 0 && key.every((name) => columns.map(foldCase).includes(foldCase(name))));
}

function tableLines(table: TableSchema): string[] {
  const attributes = table.columns.map(({ name, type, notNull }) => {
    const isKey = table.primaryKey.includes(name);
    const keys = [
      ...(isKey ? ["PK"] : []),
      ...(table.foreignKeys.some(({ columns }) => columns.includes(name)) ? ["FK"] : []),
      ...(!isKey && isUnique(table, [name]) ? ["UK"] : []),
    ];
    return attribute(type, name, keys, notNull ? [] : ["nullable"]);
  });
  return entity(table.name, attributes);
}

function relationship(table: TableSchema, { columns, references }: ForeignKeySchema): string {
  const parent = columns.every((name) => findNamed(table.columns, name)?.notNull) ? "||" : "|o";
  const child = isUnique(table, columns) ? "o|" : "o{";
  return `${quoted(references)} ${parent}--${child} ${quoted(table.name)} : ${quoted(columns.join(", "))}`;
}

/** An entity-relationship diagram. `viewColumns` gives what the schema itself does not say. */
export function mermaid(
  { tables, ftsTables, views }: Schema,
  viewColumns: (view: string) => readonly string[],
): string {
  const lines = [
    ...tables.flatMap(tableLines),
    ...ftsTables.flatMap(({ name, columns }) =>
      entity(
        name,
        columns.map((column) => attribute("FTS5", column.name, [], [])),
      ),
    ),
    ...views.flatMap(({ name }) =>
      entity(
        name,
        viewColumns(name).map((column) => attribute("VIEW", column, [], [])),
      ),
    ),
    ...tables.flatMap((table) => table.foreignKeys.map((key) => relationship(table, key))),
    ...ftsTables.flatMap(({ name, content }) =>
      content === undefined ? [] : `${quoted(content)} ||..|| ${quoted(name)} : "full text"`,
    ),
  ];
  return `erDiagram\n${lines.map((line) => `  ${line}\n`).join("")}`;
}
