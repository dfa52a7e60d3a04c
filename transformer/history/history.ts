// What the compiler asks of a database's exported schemas, and what it gets back.

import type { Schema } from "../../runtime/schema/schema.js";
import type { Problem } from "../diagnostics/problem.js";

/** One entry of `autoMigrations`. */
export interface AutoMigrationSpec {
  readonly from: number;
  readonly to: number;
  readonly renameTables?: Readonly<Record<string, string>>;
  readonly deleteTables?: readonly string[];
  readonly renameColumns?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly deleteColumns?: Readonly<Record<string, readonly string[]>>;
  readonly fill?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

export interface HistoryRequest {
  readonly databaseName: string;
  readonly version: number;
  readonly schema: Schema;
  readonly autoMigrations: readonly AutoMigrationSpec[];
  /** The plugin option, as an absolute path. */
  readonly schemaLocation: string | undefined;
  /** Gives `undefined` for a file that does not exist. */
  readonly readFile: (path: string) => string | undefined;
}

export interface HistoryProblem extends Problem {
  /** The way to the cause within the options of `@Database`, such as `["autoMigrations", 1, "fill", "note"]`. */
  readonly path: readonly (string | number)[];
}

export interface PlannedStep {
  readonly from: number;
  readonly to: number;
  /** JSON data, which generated code passes to the runtime's `autoMigration`. */
  readonly plan: unknown;
  /** The SQL that it ran on a database of the old version, for review. */
  readonly statements: readonly string[];
}

export interface History {
  readonly problems: readonly HistoryProblem[];
  readonly steps: readonly PlannedStep[];
  /**
   * The file of the current version, if it is missing or out of date. Only a build without errors writes it.
   * It is optional if it only adds meanings to a file that has none.
   */
  readonly newExport?: { readonly path: string; readonly text: string; readonly isOptional?: true };
}
