// The declared schema as plain data. It is written into generated code, exported schema files and the database file
// itself, so every change to these shapes is a change of stored format.

import type { Meaning } from "./meaning.js";

export type Affinity = "INTEGER" | "REAL" | "TEXT" | "BLOB" | "NUMERIC";
export type ForeignKeyAction = "NO ACTION" | "RESTRICT" | "SET NULL" | "SET DEFAULT" | "CASCADE";

export interface ColumnSchema {
  readonly name: string;
  readonly type: Affinity;
  readonly notNull: boolean;
  /** SQL text, as the user wrote it: a literal or an expression, with or without parentheses. */
  readonly defaultValue?: string;
  /** In upper case. */
  readonly collate?: string;
  /** The SQL expression of a generated column. */
  readonly generated?: string;
  /**
   * How values are encoded, when not in the plain way: `seconds`, `text`, `name`, `json` or `converter:<member>`.
   * An encrypted column has `encrypted`, or one of the others followed by `+encrypted`.
   */
  readonly storedAs?: string;
  /**
   * What its values stand for; of an encrypted column, once they are decrypted. It is no part of the schema's
   * identity, and is absent where it was never recorded.
   */
  readonly meaning?: Meaning;
  /** Set for a column of an embedded object that may be absent. Like `meaning`, it is no part of the identity. */
  readonly partOf?: EmbeddedPart;
}

/** An embedded object is absent when all its columns are NULL, those of the objects inside it included. */
export interface EmbeddedPart {
  /** The properties that lead to the innermost object that may be absent, joined by dots. */
  readonly object: string;
  /** The column cannot be NULL while that object is there. */
  readonly required: boolean;
}

export interface IndexSchema {
  readonly name: string;
  readonly columns: readonly string[];
  readonly unique: boolean;
  /** One per column. Absent when all ascend. */
  readonly orders?: readonly ("ASC" | "DESC")[];
  readonly where?: string;
}

export interface ForeignKeySchema {
  readonly columns: readonly string[];
  readonly references: string;
  readonly parentColumns: readonly string[];
  readonly onDelete: ForeignKeyAction;
  readonly onUpdate: ForeignKeyAction;
  readonly deferred: boolean;
}

export interface TableSchema {
  readonly name: string;
  readonly columns: readonly ColumnSchema[];
  /** Empty for a table without a key. */
  readonly primaryKey: readonly string[];
  readonly autoIncrement: boolean;
  /** Unique columns are unique indices here. */
  readonly indices: readonly IndexSchema[];
  readonly foreignKeys: readonly ForeignKeySchema[];
  readonly checks: readonly string[];
  readonly withoutRowId: boolean;
  readonly strict: boolean;
}

export interface FtsColumnSchema {
  readonly name: string;
  readonly indexed: boolean;
  readonly storedAs?: string;
  readonly meaning?: Meaning;
  /** It is never read as NULL, though FTS5 has no NOT NULL. Like `meaning`, it is no part of the identity. */
  readonly required?: boolean;
}

/** A column of a table or of a full-text table. */
export type AnyColumn = Pick<ColumnSchema, "name"> & Partial<ColumnSchema & FtsColumnSchema>;

/** An FTS5 table. Its `rowid` is not listed among the columns. */
export interface FtsTableSchema {
  readonly name: string;
  readonly columns: readonly FtsColumnSchema[];
  /** The table whose rows it indexes, by rowid, kept in step by triggers. */
  readonly content?: string;
  /** FTS5's `tokenize` option, such as `porter unicode61`. */
  readonly tokenizer?: string;
  readonly prefix?: readonly number[];
}

export interface ViewSchema {
  readonly name: string;
  /** The SELECT, without a trailing semicolon. */
  readonly sql: string;
}

export interface Schema {
  readonly tables: readonly TableSchema[];
  readonly ftsTables: readonly FtsTableSchema[];
  readonly views: readonly ViewSchema[];
}
