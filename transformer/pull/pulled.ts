import type { Schema } from "../../runtime/schema/schema.js";
import type { SchemaProblem } from "../sql/analysis.js";
import type { Choice } from "./choose-type.js";

export interface PulledColumn extends Choice {
  readonly name: string;
  readonly nullable: boolean;
}

/** What can be declared of a file. */
export interface Pulled {
  readonly version: number;
  readonly schema: Schema;
  /** By the name of each table, full-text table and view of `schema`. */
  readonly columns: ReadonlyMap<string, readonly PulledColumn[]>;
  /** What the compiler would report of the file's own SQL. The declarations suppress it. */
  readonly findings?: readonly SchemaProblem[];
}

/** Tells the user of something that the declarations leave out or change. */
export type Note = (text: string) => void;
