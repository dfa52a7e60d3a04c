// A value for the old rows of a column that becomes required: one that its meaning and its constraints accept.

import { nameInFill } from "../../runtime/migration/fill-hint.js";
import { valueSql } from "../../runtime/migration/json-place.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { hasName } from "../../runtime/schema/compare.js";
import { storedValues, type JsonShape, type Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity, ForeignKeySchema, TableSchema } from "../../runtime/schema/schema.js";
import { sameName } from "../../runtime/sql-text/identifier.js";
import { convertTime } from "../meaning/time-sql.js";
import { knownMeaning } from "./old-world.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";

export interface SuggestedFill {
  /** It has a placeholder in angle brackets wherever a made-up value would be refused or misread. */
  readonly sql: string;
  /** What the values must be, where one `defaultValue` will not do. */
  readonly constraint?: "distinct" | { readonly parent: string; readonly isNew: boolean };
}

const ANY_VALUE = "<SQL value>";
const ROW_NUMBER = "row_number() OVER ()";
const EMPTY: Readonly<Record<Affinity, string>> = { INTEGER: "0", REAL: "0.0", TEXT: "''", BLOB: "x''", NUMERIC: "0" };

export function suggestFill(pair: PairedColumn, transition: Transition): SuggestedFill {
  const { sql, constraint } = valueOfNewRows(pair, transition);
  return { sql: pair.source ? `coalesce(${nameInFill(pair.source.name)}, ${sql})` : sql, constraint };
}

function valueOfNewRows(pair: PairedColumn, transition: Transition): SuggestedFill {
  const { primaryKey, indices, foreignKeys } = pair.table as TableSchema;
  const { name } = pair.column;
  const uniques = [primaryKey, ...indices.filter(({ unique }) => unique).map(({ columns }) => columns)].filter(
    (columns) => hasName(columns, name),
  );
  const isUniqueAlone = uniques.some((columns) => columns.length === 1);
  const key = foreignKeys.find(({ columns }) => hasName(columns, name));
  if (key) return parentKey(key, name, isUniqueAlone, transition);
  if (uniques.length === 0) return { sql: constantFor(pair) };
  return { sql: distinctFor(pair) ?? (isUniqueAlone ? ANY_VALUE : constantFor(pair)), constraint: "distinct" };
}

function parentKey(key: ForeignKeySchema, name: string, isUnique: boolean, transition: Transition): SuggestedFill {
  const { references, columns, parentColumns } = key;
  const inParent = pairedColumns(transition).filter(({ table }) => sameName(table.name, references));
  const parent = inParent.find(({ column }) => sameName(column.name, parentColumns[0] ?? ""));
  const constraint = { parent: references, isNew: inParent.length === 0 };
  if (!parent?.source || parent.fill !== undefined || columns.length > 1) {
    return { sql: `<the ${name} of a row of ${references}>`, constraint };
  }
  const [column, table] = [nameInFill(parent.source.name), nameInFill(parent.oldTable.name)];
  const sql = isUnique
    ? `(SELECT ${column} FROM ${table} WHERE <it is this row's>)`
    : `(SELECT min(${column}) FROM ${table})`;
  return { sql, constraint };
}

function constantFor({ column }: PairedColumn): string {
  const meaning = knownMeaning(column);
  switch (meaning?.kind) {
    case "time":
      return convertTime("unixepoch()", "seconds", meaning.unit);
    case "choice":
      return meaning.flags ? "0" : valueSql(storedValues(meaning)[0]!);
    case "json":
      return column.meaning ? valueSql(JSON.stringify(leastJson(meaning.shape))) : ANY_VALUE;
    default:
      return column.storedAs ? ANY_VALUE : EMPTY[column.type!];
  }
}

/** A value of its own for each row. Absent for a meaning that has few values, or unknown ones. */
function distinctFor({ oldTable, column, source }: PairedColumn): string | undefined {
  const meaning = knownMeaning(column);
  if (meaning?.kind === "time") return convertTime(`unixepoch() - ${ROW_NUMBER} * 86400`, "seconds", meaning.unit);
  if (column.storedAs || meaning?.kind === "choice" || meaning?.kind === "boolean") return undefined;
  if (column.type === "TEXT") return "lower(hex(randomblob(16)))";
  if (column.type === "BLOB") return "randomblob(16)";
  if (!source) return ROW_NUMBER;
  return `(SELECT coalesce(max(${nameInFill(source.name)}), 0) FROM ${nameInFill(oldTable.name)}) + ${ROW_NUMBER}`;
}

function leastScalar(meaning: Meaning): unknown {
  if (meaning.kind === "choice") return storedValues(meaning)[0];
  if (meaning.kind === "boolean") return false;
  return meaning.kind === "string" ? "" : 0;
}

function leastJson(shape: JsonShape): unknown {
  switch (shape.kind) {
    case "scalar":
      return leastScalar(shape.meaning);
    case "array":
      return [];
    case "tuple":
      return shape.items.map(leastJson);
    case "object": {
      const required = shape.properties.filter(({ optional }) => !optional);
      return Object.fromEntries(required.map((property) => [property.name, leastJson(property.shape)]));
    }
    case "union":
      return leastJson(shape.shapes.find(({ kind }) => kind !== "null") ?? { kind: "null" });
    default:
      return shape.kind === "any" ? {} : null;
  }
}
