// A commit that fails on a deferred foreign key resets the whole object, so such keys are checked before it.

import { RoomError } from "../../error.js";
import type { Statements } from "./statements.js";

interface Exposure {
  /** The tables that have a deferred key. */
  readonly children: readonly string[];
  /** The tables and views through which a write may break one, also by way of a cascade or a trigger. */
  readonly entrances: readonly string[];
}

/** It errs towards yes: a needless check only costs time. */
function mentions(sql: string, name: string): boolean {
  const plain = (text: string) =>
    ` ${text
      .toLowerCase()
      .replace(/[^\w$\x80-\uffff]+/g, " ")
      .trim()} `;
  return plain(name) === "  " || plain(sql).includes(plain(name));
}

export class DeferredKeys {
  readonly #statements: Statements;
  #exposure: Exposure | undefined;
  /** `PRAGMA defer_foreign_keys` may be on. */
  #deferringAll = false;
  /** A statement since the last commit may have broken a key. */
  #atRisk = false;

  constructor(statements: Statements) {
    this.#statements = statements;
  }

  notePragma(sql: string): void {
    this.#deferringAll ||= /defer_foreign_keys/i.test(sql);
  }

  /** Before a statement that writes. */
  noteWrite(sql: string): void {
    this.#atRisk ||= this.#deferringAll || this.#exposed().entrances.some((name) => mentions(sql, name));
  }

  /** After a change of schema, or a rollback that may have undone one. */
  schemaChanged(): void {
    this.#exposure = undefined;
  }

  /** Fails as the commit would. */
  check(): void {
    if (!this.#atRisk || !this.#isOn("foreign_keys")) return;
    const breaks = (table: string) =>
      this.#statements.rows("SELECT 1 FROM pragma_foreign_key_check(?) LIMIT 1", table).length > 0;
    const all = () => this.#objects().filter(([type, , sql]) => type === "table" && /references/i.test(sql));
    if ((this.#deferringAll ? all().map(([, name]) => name) : this.#exposed().children).some(breaks)) {
      throw new RoomError("CONSTRAINT", "FOREIGN KEY constraint failed", { constraint: "FOREIGN_KEY" });
    }
  }

  /** After the outermost commit or rollback. */
  ended(): void {
    this.#atRisk = false;
    this.#deferringAll &&= this.#isOn("defer_foreign_keys");
  }

  #isOn(pragma: string): boolean {
    return Boolean(this.#statements.rows(`PRAGMA ${pragma}`)[0]?.[0]);
  }

  #objects() {
    const listing = "SELECT type, tbl_name, sql FROM sqlite_master WHERE type IN ('table', 'trigger')";
    return this.#statements.rows(listing) as [type: string, table: string, sql: string][];
  }

  #exposed(): Exposure {
    if (this.#exposure) return this.#exposure;
    const objects = this.#objects();
    const children = objects
      .filter(([type, , sql]) => type === "table" && /\bdeferred\b/i.test(sql))
      .map(([, name]) => name);
    const entrances = new Set(children);
    for (const name of entrances) {
      const parents = this.#statements.rows('SELECT "table" FROM pragma_foreign_key_list(?)', name);
      for (const [parent] of parents) entrances.add(parent as string);
      for (const [type, table, sql] of objects) if (type === "trigger" && mentions(sql, name)) entrances.add(table);
    }
    return (this.#exposure = { children, entrances: [...entrances] });
  }
}
