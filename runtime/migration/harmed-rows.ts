// The rows that a change of meaning harms, as filters to count and as lines of an error.

import type { AnyColumn } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { namesOf, quote } from "../sql-text/identifier.js";
import { rowsText, type RowFilter } from "./count-rows.js";
import { fillHint } from "./fill-hint.js";
import type { HarmfulChange } from "./meaning-change.js";
import { partsBeside, unreadableSql } from "./unreadable.js";

/** A column with the table that it is declared in. */
export interface PlacedColumn {
  readonly table: { readonly name: string; readonly columns: readonly AnyColumn[] };
  readonly column: AnyColumn;
}

export function unreadableRows({ table, column }: PlacedColumn): RowFilter {
  const columns = namesOf([column, ...partsBeside(column, table.columns)]);
  return { table: table.name, columns, condition: unreadableSql(column, table.columns, table.name) };
}

/** Those of the rows that could be read as `old`, which has the names that the file has. */
export function readableAs(old: PlacedColumn, { table, columns, condition }: RowFilter): RowFilter {
  const before = unreadableRows(old);
  return { table, columns: [...columns, ...before.columns], condition: `(${condition}) AND NOT ${before.condition}` };
}

export function misreadRows({ table, column }: PlacedColumn, { misread }: HarmfulChange): RowFilter {
  return {
    table: table.name,
    columns: [column.name],
    condition: misread?.(`${quote(table.name)}.${quote(column.name)}`) ?? "0",
  };
}

export interface Harm {
  readonly place: PlacedColumn;
  readonly rows: number;
  readonly effect: "would be misread" | "could not be read as declared";
  readonly change?: HarmfulChange | undefined;
}

/** A line for each, in full, since a fill must be pasted whole. It quotes no stored value. */
export const listHarms = (harms: readonly Harm[]): string => harms.map((harm) => `\n  ${describeHarm(harm)}`).join("");

function describeHarm({ place: { table, column }, rows, effect, change }: Harm): string {
  const subject = `${table.name}.${column.name}`;
  const finding = `${change ? `${subject} ${change.reason}` : subject}: ${rowsText(rows)} ${effect}.`;
  if (isEncrypted(column)) return `${finding} It is @Encrypted, so convert it in a hand-written migration.`;
  if (change?.fill === undefined)
    return `${finding} Give those rows a value that fits, with a fill or in a hand-written step.`;
  const keep =
    change.fillForMilliseconds && ` If they are milliseconds already, the fill is just ${change.fillForMilliseconds}.`;
  return `${finding} Convert them with ${fillHint(table.name, column.name, change.fill)}${keep || ""}`;
}
