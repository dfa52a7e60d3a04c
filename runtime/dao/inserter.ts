import { andThen, isPromise } from "../connection/is-promise.js";
import type { Awaitable, RunResult, Session } from "../connection/session.js";
import {
  batchSize,
  flatten,
  hasTriggers,
  LARGEST_BATCH,
  locatorOf,
  positionOf,
  SMALLEST_BATCH,
  type Values,
} from "./batch.js";
import { Changer } from "./changer.js";
import type { Binder } from "./descriptors.js";
import { identityAt, type Identity } from "./identity.js";
import { insertShape, isRowId, omissibleColumns, type InsertMode, type InsertShape } from "./insert-shape.js";
import { matchReturned, predictRowIds, unmatched, type Outcome } from "./outcomes.js";

const MOST_SHAPES = 64;

/** Inserts or upserts the rows of one binder, in their order. */
export class Inserter {
  /** The columns that were asked for, then the key. None, if none was asked for. */
  readonly returned: readonly string[];
  readonly #binder: Binder;
  readonly #mode: InsertMode;
  readonly #omissible: readonly number[];
  readonly #returnedKey: readonly number[];
  readonly #returnsOnlyRowId: boolean;
  readonly #shapes = new Map<number | string, InsertShape>();

  constructor(binder: Binder, mode: InsertMode, wanted: readonly string[]) {
    const locator = wanted.length > 0 ? locatorOf(binder.entity) : [];
    this.returned = [...wanted, ...locator.filter((column) => !wanted.includes(column))];
    this.#binder = binder;
    this.#mode = mode;
    this.#omissible = omissibleColumns(binder);
    this.#returnedKey = locator.map((column) => this.returned.indexOf(column));
    this.#returnsOnlyRowId = this.returned.every((column) => isRowId(binder.entity, column));
  }

  /** Takes one statement, except for an upsert into a full-text table. */
  one(session: Session, row: Values): Awaitable<Outcome> {
    const shape = this.#shapeOf(row);
    const virtual = this.#binder.entity.rowId === "virtual";
    if (virtual && shape.upserts) return this.#upsertVirtual(session, row, shape);
    const parameters = flatten([row], 0, 1, shape.given);
    if (virtual || this.returned.length === 0 || (this.#returnsOnlyRowId && !shape.upserts)) {
      const result = session.write(shape.sql(1, false), parameters);
      return isPromise(result) ? result.then((done) => this.#outcome(row, done)) : this.#outcome(row, result);
    }
    return andThen(session.writeReturning(shape.sql(1, true), parameters), (rows) => rows[0]);
  }

  /** Needs a transaction. Gives an outcome for each row, if any column was asked for. */
  async all(session: Session, rows: readonly Values[]): Promise<Outcome[]> {
    const returns = this.returned.length > 0;
    const virtual = this.#binder.entity.rowId === "virtual";
    if (rows.length >= SMALLEST_BATCH && !(virtual && (returns || this.#mode === "UPSERT"))) {
      if (!returns) return this.#inBatches(session, rows);
      try {
        return await session.atomically((attempt) => this.#inBatches(attempt, rows));
      } catch (error) {
        if (error !== unmatched) throw error;
      }
    }
    const outcomes: Outcome[] = [];
    for (const row of rows) {
      const outcome = this.one(session, row);
      outcomes.push(isPromise(outcome) ? await outcome : outcome);
    }
    return outcomes;
  }

  async #inBatches(session: Session, rows: readonly Values[]): Promise<Outcome[]> {
    const { entity } = this.#binder;
    const returns = this.returned.length > 0;
    const predictable =
      returns &&
      this.#returnsOnlyRowId &&
      this.#mode !== "IGNORE" &&
      rows.length >= LARGEST_BATCH &&
      !(await hasTriggers(session, entity));
    const outcomes: Outcome[] = [];
    for (let at = 0, size = 0; at < rows.length; at += size) {
      const shape = this.#shapeOf(rows[at]!);
      // RETURNING takes longer than the insert itself, so it is left out where the keys can be known without it.
      const asks = returns && !(predictable && (shape.key || entity.rowId === "generated"));
      const places = asks && shape.key ? new Map<Identity, number>() : undefined;
      size = batchSize(session, this.#runLength(rows, at, shape, places), shape.given.length);
      const parameters = flatten(rows, at, size, shape.given);
      const sql = shape.sql(size, asks);
      const pending = asks ? session.writeReturning(sql, parameters) : session.write(sql, parameters);
      const result = isPromise(pending) ? await pending : pending;
      if (Array.isArray(result)) outcomes.push(...matchReturned(result, size, this.#returnedKey, places, this.#mode));
      else if (returns) outcomes.push(...predictRowIds(result, rows.slice(at, at + size), shape, this.returned));
    }
    return outcomes;
  }

  /** How many rows from `start` could share a statement. Notes in `places` where each key stands, and ends at a repeat. */
  #runLength(rows: readonly Values[], start: number, shape: InsertShape, places?: Map<Identity, number>): number {
    const { entity } = this.#binder;
    // A key that comes from a default tells nothing about which item it belongs to.
    const anonymous = this.returned.length > 0 && !shape.key && !isRowId(entity, locatorOf(entity)[0]!);
    if (anonymous || shape.given.length === 0) return 1;
    const first = rows[start]!;
    const most = Math.min(rows.length - start, LARGEST_BATCH);
    for (let length = 0; length < most; length++) {
      const row = rows[start + length]!;
      for (const position of this.#omissible) {
        if ((row[position] === undefined) !== (first[position] === undefined)) return length;
      }
      if (places) {
        const key = identityAt(row, shape.key!);
        if (places.has(key)) return length;
        places.set(key, length);
      }
    }
    return most;
  }

  #shapeOf(row: Values): InsertShape {
    // Most rows leave out the key or nothing, and a number is a cheaper key than a string that has to be built.
    let absent: number | string = -1;
    for (const position of this.#omissible) {
      if (row[position] === undefined) absent = absent === -1 ? position : `${absent},${position}`;
    }
    let shape = this.#shapes.get(absent);
    if (!shape) {
      if (this.#shapes.size >= MOST_SHAPES) this.#shapes.clear();
      this.#shapes.set(absent, (shape = insertShape(this.#binder, this.#mode, this.returned, row)));
    }
    return shape;
  }

  /** Without RETURNING: all that is wanted is the rowid, or the table is a full-text one, which stores what it is given. */
  #outcome(row: Values, { changes, lastInsertRowId }: RunResult): Outcome {
    if (changes === 0) return undefined;
    if (this.#returnsOnlyRowId && this.returned.length === 1) return [lastInsertRowId];
    const binder = this.#binder;
    return this.returned.map((column) =>
      isRowId(binder.entity, column) ? lastInsertRowId : (row[positionOf(binder, column)] ?? null),
    );
  }

  async #upsertVirtual(session: Session, row: Values, shape: InsertShape): Promise<Outcome> {
    const { changes } = await new Changer(this.#binder, "update").one(session, row);
    if (changes > 0) return this.#outcome(row, { changes, lastInsertRowId: row[shape.key![0]!] as number | bigint });
    return new Inserter(this.#binder, "ABORT", this.returned).one(session, row);
  }
}
