import { doubleQuote, fragment } from "../sql-text/identifier.js";
import type { ColumnSchema, ForeignKeySchema, IndexSchema, Schema, TableSchema, ViewSchema } from "./schema.js";

export const nameList = (names: readonly string[]): string => names.map(doubleQuote).join(", ");

/** Whether a default is a plain literal, the only kind that ALTER TABLE can give to existing rows. */
export function isLiteral(sql: string): boolean {
  return /^([-+]?\d+(\.\d+)?|'([^']|'')*'|x'[\da-f]*'|null|true|false)$/i.test(sql.trim());
}

export function defaultSql(value: string): string {
  const bare = isLiteral(value) || /^current_(time|date|timestamp)$/i.test(value);
  return `DEFAULT ${bare ? value.trim() : `(${fragment(value)})`}`;
}

export const collateSql = (name: string): string => `COLLATE ${/^\w+$/.test(name) ? name : doubleQuote(name)}`;
export const generatedSql = (expression: string): string => `GENERATED ALWAYS AS (${fragment(expression)})`;
export const checkSql = (condition: string): string => `CHECK (${fragment(condition)})`;

/** A strict table has no NUMERIC; ANY is its way to hold both numbers and text. */
export function typeSql(column: ColumnSchema, strict: boolean): string {
  return strict && column.type === "NUMERIC" ? "ANY" : column.type;
}

export function columnSql(column: ColumnSchema, strict: boolean): string {
  return [
    doubleQuote(column.name),
    typeSql(column, strict),
    column.notNull && "NOT NULL",
    column.defaultValue !== undefined && defaultSql(column.defaultValue),
    column.collate && collateSql(column.collate),
    column.generated !== undefined && generatedSql(column.generated),
  ]
    .filter(Boolean)
    .join(" ");
}

export function referencesSql(key: ForeignKeySchema): string {
  return (
    `REFERENCES ${doubleQuote(key.references)} (${nameList(key.parentColumns)})` +
    (key.onDelete === "NO ACTION" ? "" : ` ON DELETE ${key.onDelete}`) +
    (key.onUpdate === "NO ACTION" ? "" : ` ON UPDATE ${key.onUpdate}`) +
    (key.deferred ? " DEFERRABLE INITIALLY DEFERRED" : "")
  );
}

export const foreignKeySql = (key: ForeignKeySchema): string =>
  `FOREIGN KEY (${nameList(key.columns)}) ${referencesSql(key)}`;

export const primaryKeySql = (columns: readonly string[], autoIncrement: boolean): string =>
  `PRIMARY KEY (${nameList(columns)}${autoIncrement ? " AUTOINCREMENT" : ""})`;

/** A CREATE TABLE statement from its column definitions and constraints. */
export function tableSql(
  name: string,
  parts: readonly string[],
  { withoutRowId, strict }: Pick<TableSchema, "withoutRowId" | "strict">,
): string {
  const options = [withoutRowId && " WITHOUT ROWID", strict && " STRICT"].filter(Boolean).join(",");
  return `CREATE TABLE ${doubleQuote(name)} (\n  ${parts.join(",\n  ")}\n)${options}`;
}

/** The table alone, without its indices. A single INTEGER key is the rowid. */
export function createTableSql(table: TableSchema, name = table.name): string {
  const parts = [
    ...table.columns.map((column) => columnSql(column, table.strict)),
    ...(table.primaryKey.length > 0 ? [primaryKeySql(table.primaryKey, table.autoIncrement)] : []),
    ...table.foreignKeys.map(foreignKeySql),
    ...table.checks.map(checkSql),
  ];
  return tableSql(name, parts, table);
}

export function createIndexSql(tableName: string, index: IndexSchema): string {
  const terms = index.columns.map((column, at) => doubleQuote(column) + (index.orders?.[at] === "DESC" ? " DESC" : ""));
  const where = index.where === undefined ? "" : ` WHERE ${fragment(index.where)}`;
  const kind = index.unique ? "UNIQUE INDEX" : "INDEX";
  return `CREATE ${kind} ${doubleQuote(index.name)} ON ${doubleQuote(tableName)} (${terms.join(", ")})${where}`;
}

export function createViewSql(view: ViewSchema): string {
  return `CREATE VIEW ${doubleQuote(view.name)} AS ${fragment(view.sql)}`;
}

/** Every statement that makes the tables, their indices and the views. A view may precede what it reads. */
export function createOrdinarySql({ tables, views }: Schema): string[] {
  return [
    ...tables.flatMap((table) => [
      createTableSql(table),
      ...table.indices.map((index) => createIndexSql(table.name, index)),
    ]),
    ...views.map(createViewSql),
  ];
}
