import type { Session } from "./connection/session.js";
import type { Schema } from "./schema/schema.js";
import type { Migration } from "./types.js";

/** What generated code says about a `@Database` class. */
export interface DatabaseDefinition {
  /** The revision of the contract between generated code and the runtime. */
  readonly format: 1;
  readonly name: string;
  readonly version: number;
  readonly schema: Schema;
  readonly autoMigrations?: readonly Migration[];
  /** Makes each DAO and `Table` of the database, or of one of its transactions, on first use. */
  readonly members: Readonly<Record<string, (session: Session, database: object) => unknown>>;
  /** The methods and accessors that may use a `#private` name. Absent if the class has no such name. */
  readonly privateMembers?: readonly string[] | undefined;
}
