import { encryptValue } from "../encryption/cipher.js";
import { RoomError } from "../error.js";
import { hintFor, rowHolders, type RowHolder } from "../migration/pair-tables.js";
import { hasName } from "../schema/compare.js";
import { nameList } from "../schema/ddl.js";
import type { ColumnSchema, Schema, TableSchema } from "../schema/schema.js";
import { isEncrypted, meaningFromStoredAs } from "../schema/stored-as.js";
import { findNamed, quote, sameName, unquote } from "../sql-text/identifier.js";
import { mentions, tokenize } from "../sql-text/tokens.js";
import type { SqlRunner, SqlValue } from "../types.js";

/** By table and column, the stored value for the row with this number, from 1. */
export type ValueMakers = Readonly<Record<string, Readonly<Record<string, (row: number) => SqlValue>>>>;

export interface RowRecipe {
  readonly schema: Schema;
  readonly values?: ValueMakers;
  readonly fieldKey?: Uint8Array;
}

type Column = Pick<ColumnSchema, "name" | "storedAs"> & Partial<ColumnSchema>;

/** The last row has NULL wherever it may. */
const ROWS = 3;
const ATTEMPTS = 500;

/** Gives every table a few rows that satisfy its keys and checks. It must run inside a transaction. */
export async function generateRows(db: SqlRunner, recipe: RowRecipe): Promise<void> {
  await db.exec("PRAGMA defer_foreign_keys = ON");
  for (const table of rowHolders(recipe.schema)) {
    for (let row = 1; row <= ROWS; row++) await insertRow(db, recipe, table, row);
  }
}

async function insertRow(db: SqlRunner, recipe: RowRecipe, table: RowHolder, row: number): Promise<void> {
  const columns = (table.columns as readonly Column[]).filter(({ generated }) => !generated);
  const sql = `INSERT INTO ${quote(table.name)} (${nameList(columns.map(({ name }) => name))}) VALUES (${columns.map(() => "?")})`;
  const choices: SqlValue[][] = [];
  for (const column of columns) choices.push(await candidates(recipe, table, column, row));
  let seed = row;
  const pick = (from: readonly SqlValue[]): SqlValue => from[(seed = (seed * 48271) % 2147483647) % from.length]!;
  for (let attempt = 0; ; attempt++) {
    try {
      return await db.exec({ sql, parameters: choices.map((from) => (attempt === 0 ? from[0] : pick(from))) });
    } catch (cause) {
      if (!(cause instanceof RoomError)) throw cause;
      if (attempt < ATTEMPTS && choices.some((from) => from.length > 1)) continue;
      throw new RoomError(
        "BAD_VALUE",
        `No generated row fits the table ${table.name} (${cause.message}). Say what its columns hold, with the option "values".`,
        { cause },
      );
    }
  }
}

async function candidates(recipe: RowRecipe, table: RowHolder, column: Column, row: number): Promise<SqlValue[]> {
  const given = hintFor(hintFor(recipe.values, table.name), column.name);
  const linked = "indices" in table && isReferenced(recipe.schema, table, column);
  const isNull = !given && row === ROWS && column.notNull === false && !linked;
  const usual = valueOf(recipe, table, column, row, []);
  if (isEncrypted(column)) return [isNull ? null : await encryptValue(recipe.fieldKey!, usual)];
  const fixed = given || linked || !("indices" in table) || parentOf(recipe.schema, table, column);
  const others = fixed ? [] : suggestedByChecks(table, column);
  return [...(isNull ? [null] : []), usual, ...others];
}

/** A foreign key column repeats the value that its parent has in the row of the same number. */
function valueOf(
  recipe: RowRecipe,
  table: RowHolder,
  column: Column,
  row: number,
  passed: readonly Column[],
): SqlValue {
  const given = hintFor(hintFor(recipe.values, table.name), column.name);
  if (given) return given(row);
  const parent = "indices" in table && parentOf(recipe.schema, table, column);
  if (parent && !passed.includes(parent.column)) {
    return valueOf(recipe, parent.table, parent.column, row, [...passed, parent.column]);
  }
  const meaning = meaningFromStoredAs(column);
  if (meaning?.kind === "json") return `{"row":${row}}`;
  if (meaning?.kind === "time") return meaning.unit === "text" ? `2020-01-0${row} 12:00:00` : 1_600_000_000 + row;
  if (column.type === "BLOB" && !isEncrypted(column)) return new Uint8Array([0, row, 255]);
  if (column.type === "REAL") return row + 0.5;
  return column.type === "INTEGER" || column.type === "NUMERIC" ? row : `text ${row}`;
}

function parentOf({ tables }: Schema, { foreignKeys }: TableSchema, { name }: Column) {
  const key = foreignKeys.find(({ columns }) => hasName(columns, name));
  const table = key && findNamed(tables, key.references);
  const column =
    table && findNamed(table.columns, key.parentColumns[key.columns.findIndex((each) => sameName(each, name))]!);
  return table && column && { table, column };
}

function isReferenced({ tables }: Schema, table: TableSchema, { name }: Column): boolean {
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys);
  return keys.some(({ references, parentColumns }) => sameName(references, table.name) && hasName(parentColumns, name));
}

/** Values on and around the literals of the checks that name the column. */
function suggestedByChecks({ checks }: TableSchema, { name, type }: Column): SqlValue[] {
  const tokens = checks.filter((check) => mentions(check, name)).flatMap((check) => tokenize(`${check}\n 0 1 9`));
  const numbers = tokens
    .filter(({ text }) => /^[\d.]*\d\.?$/.test(text))
    .flatMap(({ text }) => [-1, 0, 1].map((by) => Math.trunc(Number(text)) + by));
  const texts = tokens.filter(({ text }) => text[0] === "'").map(({ raw }) => unquote(raw));
  if (type === "BLOB") return numbers.filter((size) => size >= 0 && size < 1000).map((size) => new Uint8Array(size));
  if (type !== "TEXT") return [...numbers.filter(Number.isSafeInteger), ...(type === "NUMERIC" ? texts : [])];
  const ofLength = numbers
    .filter((size) => size > 0 && size < 1000)
    .flatMap((size) => ["a", "b", "c"].map((letter) => letter.repeat(size)));
  return [
    ...texts.flatMap((text) => [text, ...["a", "b", "c"].map((letter) => text.replace(/[%*]/g, letter))]),
    ...ofLength,
  ];
}
