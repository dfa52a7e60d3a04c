import { identityOf } from "../schema/identity.js";
import type { Schema } from "../schema/schema.js";

/** What two schemas cannot say about the way from one to the other. All but `fill` use the old names. */
export interface Hints {
  readonly renameTables?: Readonly<Record<string, string>>;
  readonly deleteTables?: readonly string[];
  readonly renameColumns?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly deleteColumns?: Readonly<Record<string, readonly string[]>>;
  readonly fill?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

/** Pairs rather than records, in which a name like `__proto__` would not survive as source code. */
export type Pairs = readonly (readonly [string, string])[];

/** What becomes of one table that holds rows, before and after. */
export interface TableChange {
  readonly from: string;
  readonly to: string;
  /** Old and new names of columns. */
  readonly renames: Pairs;
  readonly deleted: readonly string[];
  /** New names of columns, and SQL over the old row. */
  readonly fill: Pairs;
}

export const movesNames = ({ from, to, renames, deleted }: TableChange): boolean =>
  from !== to || renames.length + deleted.length > 0;

/** The way from one schema to another. The schemas may leave out what it does not touch. */
export interface Transition {
  readonly before: Schema;
  readonly after: Schema;
  readonly changes: readonly TableChange[];
  readonly deleted: readonly string[];
}

/** An automatic step, as generated code holds it. It is not SQL, which depends on what else the file holds. */
export interface Plan extends Transition {
  readonly format: 1;
  /** The fingerprint of the whole schema that it starts from. */
  readonly startsFrom: string;
}

/** The identity in short: its 64-bit FNV-1a hash. */
export function fingerprintOf(schema: Schema): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(identityOf(schema))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16).padStart(16, "0");
}
