import type { Schema } from "../schema/schema.js";

/** What two schemas cannot say about the way from one to the other. All but `fill` use the old names. */
export interface Hints {
  readonly renameTables?: Readonly<Record<string, string>>;
  readonly deleteTables?: readonly string[];
  readonly renameColumns?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly deleteColumns?: Readonly<Record<string, readonly string[]>>;
  readonly fill?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

/**
 * An automatic step, as generated code holds it. It is not SQL, because the SQL depends on what else the file holds.
 * The schemas leave out what the step does not touch.
 */
export interface Plan {
  readonly format: 1;
  /** The fingerprint of the whole schema that it starts from. */
  readonly startsFrom: string;
  readonly before: Schema;
  readonly after: Schema;
  readonly hints: Hints;
}
