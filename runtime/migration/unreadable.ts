// SQL that finds the values which the readers in runtime/values would reject, or hand out as what they are not.

import { bitsOf, isInside } from "../schema/compare-meanings.js";
import { storedValues, type ChoiceMeaning, type Meaning, type Primitive } from "../schema/meaning.js";
import type { AnyColumn } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { readableTimeSql } from "../schema/time-sql.js";
import { quote } from "../sql-text/identifier.js";
import { jsonMisfits } from "./json-misfits.js";
import { anyOf, rootOf, valueSql } from "./json-place.js";

/**
 * SQL that is 1 for a row in which the column cannot be read as declared, and else 0. `siblings` are the columns of
 * its table. SQL cannot see what a converter rejects, nor into an encrypted value.
 */
export function unreadableSql(column: AnyColumn, siblings: readonly AnyColumn[], table: string): string {
  // Inside json_each(), a bare `value` or `type` would be a column of that function.
  const value = (column.meaning?.kind === "json" ? `${quote(table)}.` : "") + quote(column.name);
  const meaning: Meaning = isEncrypted(column) ? { kind: "blob" } : (column.meaning ?? { kind: "untyped" });
  const isRequired = column.notNull || column.required;
  const whenNull = isRequired ? "1" : anyOf(partsBeside(column, siblings).map(({ name }) => `${quote(name)} NOTNULL`));
  return `iif(${value} ISNULL, ${whenNull}, ${misfit(meaning, value, !isRequired)})`;
}

/** For a required part of an embedded object, the other columns that show the object to be there. */
export function partsBeside({ name, partOf }: AnyColumn, siblings: readonly AnyColumn[]): AnyColumn[] {
  if (!partOf?.required) return [];
  return siblings.filter((other) => other.name !== name && isInside(other, partOf.object));
}

const EXACT = 2 ** 53;

const isExact = (value: string): string => `+${value} BETWEEN -${EXACT} AND ${EXACT}`;
const isWhole = (value: string): string => `+${value} = CAST(${value} AS INTEGER) + 0`;

// A `+` before a column keeps its affinity from converting the other side of a comparison.
function fitsPrimitive(kind: Primitive, value: string): string {
  switch (kind) {
    case "string":
      return `typeof(${value}) = 'text'`;
    case "blob":
      return `typeof(${value}) = 'blob'`;
    case "number":
      return `${isExact(value)} OR typeof(${value}) = 'real'`;
    case "bigint":
    case "boolean":
      return `typeof(${value}) = 'integer' OR ${isExact(value)} AND ${isWhole(value)}`;
  }
}

function fitsChoice(choice: ChoiceMeaning, value: string): string {
  if (choice.flags) return `${isWhole(value)} AND ${value} & ${~bitsOf(choice)} = 0`;
  const members = storedValues(choice).map(valueSql);
  const subject = `+${value} COLLATE BINARY`;
  // For a few members, comparing with each takes half the time of the index that IN makes.
  if (members.length > 12) return `${subject} IN (${members.join(", ")})`;
  return `CASE ${subject} ${members.map((member) => `WHEN ${member} THEN 1`).join(" ")} ELSE 0 END`;
}

function misfit(meaning: Meaning, value: string, takesJsonNull: boolean): string {
  switch (meaning.kind) {
    case "converter":
      return misfit(meaning.stored, value, false);
    case "untyped":
      return meaning.only ? `NOT (${meaning.only.map((kind) => fitsPrimitive(kind, value)).join(" OR ")})` : "0";
    case "choice":
      return `NOT (${fitsChoice(meaning, value)})`;
    case "time":
      return `NOT ${readableTimeSql(value, meaning.unit)}`;
    case "json": {
      const root = rootOf(value);
      return (
        `CASE WHEN typeof(${value}) = 'blob' OR NOT json_valid(${value}) THEN 1 ` +
        `WHEN ${root.type} = 'null' THEN ${Number(!takesJsonNull)} ELSE ${anyOf(jsonMisfits(meaning.shape, root))} END`
      );
    }
    default:
      return `NOT (${fitsPrimitive(meaning.kind, value)})`;
  }
}
