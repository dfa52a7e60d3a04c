import { encryptValue } from "../encryption/cipher.js";
import { RoomError } from "../error.js";
import { hintFor, rowHolders, type RowHolder } from "../migration/pair-tables.js";
import { hasName } from "../schema/compare.js";
import { nameList } from "../schema/ddl.js";
import type { AnyColumn, Schema, TableSchema } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { findNamed, quote, sameName, unquote } from "../sql-text/identifier.js";
import { mentions, tokenize } from "../sql-text/tokens.js";
import type { SqlRunner, SqlValue } from "../types.js";
import { guessedMeaning, guessValue, type Guessing } from "./guess-values.js";
import type { Decoding } from "./read-columns.js";
import { membersOf, plainValue } from "./sample-values.js";

/** By table and column, the stored value for the row with this number, from 1. */
export type ValueMakers = Readonly<Record<string, Readonly<Record<string, (row: number) => SqlValue>>>>;

export interface RowRecipe extends Guessing, Decoding {
  readonly schema: Schema;
  readonly values?: ValueMakers;
  /** From 0. Each round takes other members of enums and unions. */
  readonly round: number;
}

/** The last row has NULL wherever it may. */
const ROWS = 3;
export const VARIANTS_PER_ROUND = ROWS - 1;
const ATTEMPTS = 500;

/** Gives every table a few rows that satisfy its keys and checks. It must run inside a transaction. */
export async function generateRows(db: SqlRunner, recipe: RowRecipe): Promise<void> {
  await db.exec("PRAGMA defer_foreign_keys = ON");
  for (const table of rowHolders(recipe.schema)) {
    for (let row = 1; row <= ROWS; row++) await insertRow(db, recipe, table, row);
  }
}

async function insertRow(db: SqlRunner, recipe: RowRecipe, table: RowHolder, row: number): Promise<void> {
  const columns = (table.columns as readonly AnyColumn[]).filter(({ generated }) => !generated);
  const sql = `INSERT INTO ${quote(table.name)} (${nameList(columns.map(({ name }) => name))}) VALUES (${columns.map(() => "?")})`;
  const choices: Candidates[] = [];
  for (const column of columns) choices.push(await candidates(recipe, table, column, row));
  let seed = row;
  const pick = ({ fitting, others }: Candidates, attempt: number): SqlValue => {
    const from = attempt < ATTEMPTS / 2 ? fitting : [...fitting, ...others];
    return from[attempt === 0 ? 0 : (seed = (seed * 48271) % 2147483647) % from.length]!;
  };
  for (let attempt = 0; ; attempt++) {
    try {
      return await db.exec({ sql, parameters: choices.map((from) => pick(from, attempt)) });
    } catch (cause) {
      if (!(cause instanceof RoomError)) throw cause;
      if (attempt < ATTEMPTS && choices.some(({ fitting, others }) => fitting.length + others.length > 1)) continue;
      throw new RoomError(
        "BAD_VALUE",
        `No generated row fits the table ${table.name} (${cause.message}). Say what its columns hold, with the option "values".`,
        { cause },
      );
    }
  }
}

/** The first that fits the column's meaning is tried first. The others are for when its constraints take none of those. */
interface Candidates {
  readonly fitting: readonly SqlValue[];
  readonly others: readonly SqlValue[];
}

async function candidates(recipe: RowRecipe, table: RowHolder, column: AnyColumn, row: number): Promise<Candidates> {
  const isNull = row === ROWS && column.notNull === false && !mustBePresent(recipe, table, column);
  const usual = valueOf(recipe, table, column, row, []);
  if (isEncrypted(column)) return { fitting: [isNull ? null : await encryptValue(recipe.fieldKey, usual)], others: [] };
  const first = [...(isNull ? [null] : []), usual];
  if (isFixed(recipe, table, column) || !("indices" in table) || parentOf(recipe.schema, table, column)) {
    return { fitting: first, others: [] };
  }
  const members = membersOf(guessedMeaning(column, recipe));
  const suggested = suggestedByChecks(table, column);
  const isSpecific = column.meaning?.kind === "time" || column.meaning?.kind === "json";
  if (!members && !isSpecific) return { fitting: [...first, ...suggested], others: [] };
  return { fitting: [...first, ...(members ?? [])], others: [...suggested, plainValue(column, row + ROWS)] };
}

function isFixed({ values, schema }: RowRecipe, table: RowHolder, column: AnyColumn): boolean {
  const isGiven = hintFor(hintFor(values, table.name), column.name) !== undefined;
  return isGiven || ("indices" in table && isReferenced(schema, table, column));
}

/** An embedded object is absent as a whole, or not at all. */
function mustBePresent(recipe: RowRecipe, table: RowHolder, column: AnyColumn): boolean {
  const objectOf = (each: AnyColumn) => (each.meaning ? each : recipe.successorOf(each))?.partOf?.object.split(".")[0];
  const object = objectOf(column);
  const columns: readonly AnyColumn[] = table.columns;
  const together = object === undefined ? [column] : columns.filter((each) => objectOf(each) === object);
  return together.some((each) => isFixed(recipe, table, each));
}

/** A foreign key column repeats the value that its parent has in the row of the same number. */
function valueOf(
  recipe: RowRecipe,
  table: RowHolder,
  column: AnyColumn,
  row: number,
  passed: readonly AnyColumn[],
): SqlValue {
  const given = hintFor(hintFor(recipe.values, table.name), column.name);
  if (given) return given(row);
  const parent = "indices" in table && parentOf(recipe.schema, table, column);
  if (parent && !passed.includes(parent.column)) {
    return valueOf(recipe, parent.table, parent.column, row, [...passed, parent.column]);
  }
  const isLinked = "indices" in table && isReferenced(recipe.schema, table, column);
  const isKey = isLinked || ("indices" in table && hasName(table.primaryKey, column.name));
  // Each row must have a value of its own to be referred to by.
  if (isLinked && row > (membersOf(guessedMeaning(column, recipe))?.length ?? ROWS))
    return plainValue(column, row + ROWS);
  return guessValue(column, { row, variant: recipe.round * VARIANTS_PER_ROUND + row - 1 }, recipe, isKey);
}

function parentOf({ tables }: Schema, { foreignKeys }: TableSchema, { name }: AnyColumn) {
  const key = foreignKeys.find(({ columns }) => hasName(columns, name));
  const table = key && findNamed(tables, key.references);
  const column =
    table && findNamed(table.columns, key.parentColumns[key.columns.findIndex((each) => sameName(each, name))]!);
  return table && column && { table, column };
}

function isReferenced({ tables }: Schema, table: TableSchema, { name }: AnyColumn): boolean {
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys);
  return keys.some(({ references, parentColumns }) => sameName(references, table.name) && hasName(parentColumns, name));
}

/** Values on and around the literals of the checks that name the column. */
function suggestedByChecks({ checks }: TableSchema, { name, type }: AnyColumn): SqlValue[] {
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
