import { isPromise } from "../connection/is-promise.js";
import type { Awaitable, RunResult, Session } from "../connection/session.js";
import { RoomError } from "../error.js";
import { quote } from "../schema/identifier.js";
import type { SqlValue } from "../types.js";
import { BadValue } from "../values/bad-value.js";
import {
  batchSize,
  conflictClause,
  flatten,
  hasTriggers,
  LARGEST_BATCH,
  positionOf,
  repeated,
  valuesClause,
  type Values,
} from "./batch.js";
import type { Binder, ConflictStrategy } from "./descriptors.js";
import { identityAt, identityOf, type Identity } from "./identity.js";

/** Below this, asking whether batches are safe costs more than they save. */
const WORTH_BATCHING = 16;

/** Updates or deletes the rows of one binder, by key. */
export class Changer {
  readonly key: readonly number[];
  readonly #binder: Binder;
  readonly #kind: "update" | "delete";
  readonly #conflict: string;
  /** The positions of the values that a statement binds: those to set, then the key. */
  readonly #bound: readonly number[];
  readonly #texts = new Map<number, string>();

  constructor(binder: Binder, kind: "update" | "delete", onConflict?: ConflictStrategy) {
    const { entity, columns } = binder;
    if (entity.key.length === 0) throw new BadValue(`"${entity.table}" has no primary key to find a row by.`);
    this.key = entity.key.map((column) => positionOf(binder, column));
    this.#binder = binder;
    this.#kind = kind;
    this.#conflict = conflictClause(onConflict);
    const others = kind === "update" ? [...columns.keys()].filter((position) => !this.key.includes(position)) : [];
    this.#bound = [...others, ...this.key];
  }

  one(session: Session, row: Values): Awaitable<RunResult> {
    this.#requireKey(row);
    return session.write(this.#sql(1), flatten([row], 0, 1, this.#bound));
  }

  /** Needs a transaction. Gives the number of changed rows, and adds those that a conflict strategy may have skipped. */
  async all(session: Session, rows: readonly Values[], skipped?: Set<Values>): Promise<number> {
    for (const row of rows) this.#requireKey(row);
    const { entity } = this.#binder;
    // One statement takes its rows in an order of its own, which triggers and conflict strategies would show.
    const batches =
      rows.length >= WORTH_BATCHING &&
      !this.#conflict &&
      entity.rowId !== "virtual" &&
      !(await hasTriggers(session, entity));
    let changed = 0;
    let singleUntil = batches ? 0 : rows.length;
    for (let at = 0; at < rows.length;) {
      const size = at < singleUntil ? 1 : batchSize(session, this.#runLength(rows, at), this.#bound.length);
      try {
        const result = session.write(this.#sql(size), flatten(rows, at, size, this.#bound));
        const { changes } = isPromise(result) ? await result : result;
        if (changes === 0) skipped?.add(rows[at]!);
        changed += changes;
        at += size;
      } catch (error) {
        // The statement has undone itself. In the caller's order, its rows may well satisfy the constraint.
        if (size === 1 || !(error instanceof RoomError && error.code === "CONSTRAINT")) throw error;
        singleUntil = at + size;
      }
    }
    return changed;
  }

  /** Of two updates of one row the later must win, so a statement ends before any key that might be a repeat. */
  #runLength(rows: readonly Values[], start: number): number {
    const most = Math.min(rows.length - start, LARGEST_BATCH);
    if (this.#kind === "delete") return most;
    const seen = new Set<Identity>();
    for (let length = 0; length < most; length++) {
      if (seen.add(identityAt(rows[start + length]!, this.key, underAnyCollation)).size === length) return length;
    }
    return most;
  }

  #requireKey(row: Values): void {
    for (let index = 0; index < this.key.length; index++) {
      if ((row[this.key[index]!] ?? null) !== null) continue;
      throw new BadValue(
        `the key "${this.#binder.entity.key[index]}" is missing, so there is no row to ${this.#kind}.`,
      );
    }
  }

  #sql(size: number): string {
    let text = this.#texts.get(size);
    if (!text) this.#texts.set(size, (text = this.#kind === "update" ? this.#updateSql(size) : this.#deleteSql(size)));
    return text;
  }

  #updateSql(size: number): string {
    const table = quote(this.#binder.entity.table);
    const names = this.#bound.map((position) => quote(this.#binder.columns[position]!.name));
    const pairs = names.map((name, index) => `${name} = ${size === 1 ? "?" : `ts_room_new.column${index + 1}`}`);
    const where = pairs.splice(-this.key.length).map((pair) => `${table}.${pair}`);
    // With nothing to set, the statement still counts the rows that exist.
    const set = pairs.join(", ") || `${names[0]} = ${table}.${names[0]}`;
    const from = size === 1 ? "" : ` FROM (${valuesClause(size, names.length)}) AS ts_room_new`;
    return `UPDATE${this.#conflict} ${table} SET ${set}${from} WHERE ${where.join(" AND ")}`;
  }

  #deleteSql(size: number): string {
    const { table, key } = this.#binder.entity;
    const where =
      key.length === 1 && size > 1
        ? `${quote(key[0]!)} IN (${repeated("?", size)})`
        : repeated(key.map((column) => `${quote(column)} = ?`).join(" AND "), size, " OR ");
    return `DELETE FROM ${quote(table)} WHERE ${where}`;
  }
}

function underAnyCollation(value: SqlValue | undefined): Identity {
  return typeof value === "string" ? value.toLowerCase().trimEnd() : identityOf(value);
}
