import { isPromise } from "../connection/is-promise.js";
import type { Session } from "../connection/session.js";
import { batchSize, flatten, hasTriggers, LARGEST_BATCH, locatorOf, SMALLEST_BATCH, type Values } from "./batch.js";
import { identityAt, type Identity } from "./identity.js";
import { isRowId, type InsertShape } from "./insert-shape.js";
import { Inserter } from "./inserter.js";
import { matchReturned, predictRowIds, unmatched, type Outcome } from "./outcomes.js";

/** Puts many rows into one statement, wherever that does what one statement for each would. */
export class BatchInserter extends Inserter {
  override async all(session: Session, rows: readonly Values[]): Promise<Outcome[]> {
    const returns = this.returned.length > 0;
    const virtual = this.binder.entity.rowId === "virtual";
    if (rows.length >= SMALLEST_BATCH && !(virtual && (returns || this.mode === "UPSERT"))) {
      if (!returns) return this.#inBatches(session, rows);
      try {
        return await session.atomically((attempt) => this.#inBatches(attempt, rows));
      } catch (error) {
        if (error !== unmatched) throw error;
      }
    }
    return super.all(session, rows);
  }

  async #inBatches(session: Session, rows: readonly Values[]): Promise<Outcome[]> {
    const { entity } = this.binder;
    const returns = this.returned.length > 0;
    const predictable =
      returns &&
      this.returnsOnlyRowId &&
      this.mode !== "IGNORE" &&
      rows.length >= LARGEST_BATCH &&
      !(await hasTriggers(session, entity));
    const outcomes: Outcome[] = [];
    for (let at = 0, size = 0; at < rows.length; at += size) {
      const shape = this.shapeOf(rows[at]!);
      // RETURNING takes longer than the insert itself, so it is left out where the keys can be known without it.
      const asks = returns && !(predictable && (shape.key || entity.rowId === "generated"));
      const places = asks && shape.key ? new Map<Identity, number>() : undefined;
      size = batchSize(session, this.#runLength(rows, at, shape, places), shape.given.length);
      const parameters = flatten(rows, at, size, shape.given);
      const sql = shape.sql(size, asks);
      const pending = asks ? session.writeReturning(sql, parameters) : session.write(sql, parameters);
      const result = isPromise(pending) ? await pending : pending;
      if (Array.isArray(result)) outcomes.push(...matchReturned(result, size, this.returnedKey, places, this.mode));
      else if (returns) outcomes.push(...predictRowIds(result, rows.slice(at, at + size), shape, this.returned));
    }
    return outcomes;
  }

  /** How many rows from `start` could share a statement. Notes in `places` where each key stands, and ends at a repeat. */
  #runLength(rows: readonly Values[], start: number, shape: InsertShape, places?: Map<Identity, number>): number {
    const { entity } = this.binder;
    // A key that comes from a default tells nothing about which item it belongs to.
    const anonymous = this.returned.length > 0 && !shape.key && !isRowId(entity, locatorOf(entity)[0]!);
    if (anonymous || shape.given.length === 0) return 1;
    const first = rows[start]!;
    const most = Math.min(rows.length - start, LARGEST_BATCH);
    for (let length = 0; length < most; length++) {
      const row = rows[start + length]!;
      for (const position of this.omissible) {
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
}
