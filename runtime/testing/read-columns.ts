// Reads stored values with the functions that generated code uses for an entity's properties. It goes by the schema's
// meanings, so that it needs nothing from generated code, and reaches tables that no DAO reads.

import { decryptValue } from "../encryption/cipher.js";
import { RoomError } from "../error.js";
import { rowHolders } from "../migration/pair-tables.js";
import { partsBeside } from "../migration/unreadable.js";
import { storedValues, type Meaning } from "../schema/meaning.js";
import type { AnyColumn, Schema } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { SPELLINGS } from "../schema/time-spellings.js";
import { quote } from "../sql-text/identifier.js";
import type { SqlRunner, SqlValue, TypeConverter } from "../types.js";
import * as values from "../values/index.js";

export interface Decoding {
  /** The database class, whose static members are its converters. */
  readonly converters: object;
  readonly fieldKey: Uint8Array;
}

export interface ColumnContent {
  readonly table: string;
  readonly column: AnyColumn;
  /** Decrypted, and without the NULLs. */
  readonly stored: readonly SqlValue[];
  readonly faults: readonly { readonly stored: SqlValue; readonly reason: string }[];
}

/** Throws `BAD_VALUE` where the entity would. */
export function readValue(stored: SqlValue, meaning: Meaning, name: string, converters: object): unknown {
  switch (meaning.kind) {
    case "string":
      return values.readString(stored, name);
    case "number":
      return values.readNumber(stored, name);
    case "bigint":
      return values.readBigint(stored, name);
    case "boolean":
      return values.readBoolean(stored, name);
    case "blob": {
      const bytes = values.readBlob(stored, name);
      return meaning.asBuffer ? Buffer.from(bytes) : bytes;
    }
    case "untyped": {
      const kinds = meaning.only?.map((kind) => (kind === "blob" ? "object" : kind));
      return values.readUntyped(stored, name, kinds);
    }
    case "json":
      return values.readJson(stored, name, true);
    case "choice": {
      const { typeName, flags } = meaning;
      const members = flags
        ? values.flags(typeName, meaning.values as number[])
        : values.choices(typeName, meaning.values, storedValues(meaning));
      return values.readChoice(stored, name, members);
    }
    case "time": {
      const { unit } = meaning;
      if (unit === "milliseconds") return values.readDate(stored, name);
      if (unit === "seconds") return values.readDateSeconds(stored, name);
      if (unit === "text") return values.readDateText(stored, name);
      return values.readDateSpelt(stored, name, { unit, spelling: SPELLINGS.get(unit) });
    }
    case "converter": {
      const value = readValue(stored, meaning.stored, name, converters);
      const converter = Reflect.get(converters, meaning.member) as TypeConverter<unknown, never> | undefined;
      return converter ? values.fromColumn(value as never, name, converter) : value;
    }
  }
}

/** Every value of every table. A column without a recorded meaning takes any. */
export async function readColumns(db: SqlRunner, schema: Schema, decoding: Decoding): Promise<ColumnContent[]> {
  const contents: ColumnContent[] = [];
  for (const table of rowHolders(schema)) {
    const columns: readonly AnyColumn[] = table.columns;
    const selected = columns.map(({ name }, at) => `${quote(name)} AS c${at}`);
    const rows = await db.query(`SELECT ${selected.join(", ")} FROM ${quote(table.name)}`);
    for (const [at, column] of columns.entries()) {
      const parts = partsBeside(column, columns).map((part) => `c${columns.indexOf(part)}`);
      const isRequired = column.notNull || column.required;
      const present = rows.filter((row) => isRequired || [`c${at}`, ...parts].some((key) => row[key] !== null));
      const stored = present.map((row) => row[`c${at}`] as SqlValue);
      contents.push(await readColumn(table.name, column, stored, decoding));
    }
  }
  return contents;
}

async function readColumn(
  table: string,
  column: AnyColumn,
  given: readonly SqlValue[],
  { converters, fieldKey }: Decoding,
): Promise<ColumnContent> {
  const stored: SqlValue[] = [];
  const faults: ColumnContent["faults"][number][] = [];
  for (let value of given) {
    try {
      if (isEncrypted(column)) value = await decryptValue(fieldKey, value);
      if (value !== null) stored.push(value);
      if (column.meaning) readValue(value, column.meaning, column.name, converters);
    } catch (error) {
      if (!(error instanceof RoomError)) throw error;
      faults.push({ stored: value, reason: error.message });
    }
  }
  return { table, column, stored, faults };
}
