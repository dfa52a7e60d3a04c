import type { Sql, SqlValue } from "../types.js";
import { withTheseNamesStrict } from "./strict-names.js";

declare const made: unique symbol;

/** Made by this library, and known as such at run time. Only these are ever spliced into other SQL. */
export interface Fragment extends Sql {
  readonly [made]: true;
}

export class OwnFragment implements Fragment {
  declare readonly [made]: true;
  // No parsed or copied object can have a private field.
  readonly #quotedNames: ReadonlySet<string>;

  /** `quotedNames` are those in the text that come from `sql.id`, and so are known not to be meant as strings. */
  constructor(
    readonly sql: string,
    readonly parameters: readonly SqlValue[],
    quotedNames: ReadonlySet<string>,
  ) {
    this.#quotedNames = quotedNames;
    Object.freeze(parameters);
    Object.freeze(this);
  }

  /** `undefined` for anything but a fragment. */
  static quotedNamesOf(value: unknown): ReadonlySet<string> | undefined {
    return typeof value === "object" && value !== null && #quotedNames in value ? value.#quotedNames : undefined;
  }
}

/** Whether this library made the value. Its placeholders are all plain `?`. */
export function isFragment(value: unknown): value is Fragment & { readonly parameters: readonly SqlValue[] } {
  return OwnFragment.quotedNamesOf(value) !== undefined;
}

/** The text to give to SQLite for a user's statement: in it, no `sql.id` can be read as a string. */
export function textToRun(statement: Pick<Sql, "sql">): string {
  const quotedNames = OwnFragment.quotedNamesOf(statement);
  return quotedNames?.size ? withTheseNamesStrict(statement.sql, quotedNames) : statement.sql;
}
