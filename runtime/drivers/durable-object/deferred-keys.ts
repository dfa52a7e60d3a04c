// A commit that fails on a deferred foreign key resets the whole object, so such keys are checked before it.

import { objectsIn } from "../../catalogue/objects.js";
import type { CatalogueQuery } from "../../catalogue/query.js";
import { foreignKeyLinks } from "../../catalogue/tables.js";
import { RoomError } from "../../error.js";
import { namesOf, sameName } from "../../sql-text/identifier.js";
import { nameAt, tokensOf } from "../../sql-text/tokens.js";
import type { Statements } from "./statements.js";

interface Exposure {
  /** The tables that have a deferred key. */
  readonly children: readonly string[];
  /** The tables and views through which a write may break one, also by way of a cascade or a trigger. */
  readonly entrances: readonly string[];
}

/** It errs towards yes, since a needless check only costs time. A string counts: SQLite may take it for a name. */
function mentionsAny(sql: string, names: readonly string[]): boolean {
  if (names.length === 0) return false;
  return [...tokensOf(sql)].some((token) => names.some((name) => sameName(nameAt(sql, token), name)));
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
    this.#atRisk ||= this.#deferringAll || mentionsAny(sql, this.#exposed().entrances);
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
    const allChildren = () => [...new Set(this.#ask(foreignKeyLinks).map(({ child }) => child))];
    if ((this.#deferringAll ? allChildren() : this.#exposed().children).some(breaks)) {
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

  #ask<Result>(query: CatalogueQuery<Result>): Result {
    return query.resultOf(this.#statements.rows(query.sql));
  }

  #exposed(): Exposure {
    if (this.#exposure) return this.#exposure;
    const objects = this.#ask(objectsIn("main"));
    const children = namesOf(objects.filter(({ type, sql }) => type === "table" && mentionsAny(sql, ["deferred"])));
    const links = children.length > 0 ? this.#ask(foreignKeyLinks) : [];
    const entrances = new Set(children);
    for (const name of entrances) {
      for (const { child, parent } of links) if (sameName(child, name)) entrances.add(parent);
      for (const { type, tableName, sql } of objects) {
        if (type === "trigger" && mentionsAny(sql, [name])) entrances.add(tableName);
      }
    }
    return (this.#exposure = { children, entrances: [...entrances] });
  }
}
