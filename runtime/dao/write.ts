import { isPromise } from "../connection/is-promise.js";
import type { Session } from "../connection/session.js";
import { RoomError } from "../error.js";
import { quote } from "../schema/identifier.js";
import type { TransactionOptions } from "../types.js";
import { badArgument, inMethod } from "../values/bad-value.js";
import { hasTriggers, locatorOf } from "./batch.js";
import type { Related, Write } from "./descriptors.js";
import { isRowId } from "./insert-shape.js";
import { Inserter } from "./inserter.js";
import { complete, NOTHING_RELATED, relate } from "./load.js";
import { lookUp } from "./look-up.js";
import type { Outcome } from "./outcomes.js";
import { Saver, type Bound } from "./saver.js";

interface Plan {
  readonly saver: Saver;
  /** It gives back more than the key. */
  readonly returnsEntity: boolean;
  /** One item takes one statement, which is atomic by itself. */
  readonly direct: boolean;
}

const plans = new WeakMap<Write, Plan>();

function planOf(write: Write): Plan {
  let plan = plans.get(write);
  if (!plan) {
    const { binder, onConflict, returning } = write;
    const { entity } = binder;
    const wanted = returning?.columns ?? [];
    const saver = new (write.saver ?? Saver)(write, wanted);
    const returnsEntity = wanted.some((column) => !entity.key.includes(column) && !isRowId(entity, column));
    const plain = !binder.links?.length && !returning?.relations && saver.encrypted.length === 0;
    const direct = plain && !returnsEntity && onConflict !== "FAIL" && entity.rowId !== "virtual";
    plans.set(write, (plan = { saver, returnsEntity, direct }));
  }
  return plan;
}

/** Runs an `@Insert`, `@Upsert`, `@Update` or `@Delete` of one item. */
export async function writeOne<R>(session: Session, write: Write, item: unknown): Promise<R> {
  try {
    const { saver, direct } = planOf(write);
    const row = saver.bind(item);
    if (!direct) {
      const result = await writeBound(session, write, [row]);
      return (write.returning ? (result as unknown[])[0] : result) as R;
    }
    if (saver.writer instanceof Inserter) {
      const pending = saver.writer.one(session, row);
      const outcome = isPromise(pending) ? await pending : pending;
      try {
        return (write.returning && resultOf(write, outcome, NOTHING_RELATED)) as R;
      } catch (error) {
        // A generated key too large for a `number`. No transaction undoes the row, and a REPLACE cannot be undone.
        const [key] = outcome ?? [];
        const { entity } = write.binder;
        if (
          typeof key === "bigint" &&
          !row.includes(key) &&
          write.onConflict !== "REPLACE" &&
          saver.returned.every((column) => isRowId(entity, column))
        ) {
          await session.write(`DELETE FROM ${quote(entity.table)} WHERE ${quote(saver.returned[0]!)} = ?`, [key]);
        }
        throw error;
      }
    }
    const pending = saver.writer.one(session, row);
    const { changes } = isPromise(pending) ? await pending : pending;
    return (write.counts ? changes : undefined) as R;
  } catch (error) {
    throw inMethod(error, write.method);
  }
}

/** Like `writeOne`, for an array: all items or none. Results line up with the items. */
export async function writeAll<R>(session: Session, write: Write, items: unknown): Promise<R> {
  try {
    if (!Array.isArray(items)) throw badArgument("the items", "an array", items);
    const { saver } = planOf(write);
    const shared = new Map();
    const rows: Bound[] = [];
    for (let index = 0; index < items.length; index++) rows.push(saver.bind(items[index], shared));
    return (await writeBound(session, write, rows)) as R;
  } catch (error) {
    throw inMethod(error, write.method);
  }
}

/** For a parameter of type `T | T[]`. */
export function writeEither<R>(session: Session, write: Write, itemOrItems: unknown): Promise<R> {
  return (Array.isArray(itemOrItems) ? writeAll : writeOne)(session, write, itemOrItems);
}

/** Whether a write changed a row, from its count of rows or from whether each item was inserted. */
export async function anyChanged(written: Promise<number | boolean | boolean[]>): Promise<boolean> {
  const result = await written;
  return Array.isArray(result) ? result.includes(true) : Boolean(result);
}

/** Takes the values out of an item now, for a later `writeBound`. */
export function bindItem(write: Write, item: unknown): Bound {
  return planOf(write).saver.bind(item);
}

/** Writes rows in one transaction. It may change them. */
export function writeBound(
  session: Session,
  write: Write,
  rows: readonly Bound[],
  options?: TransactionOptions,
): Promise<unknown> {
  const { saver, returnsEntity } = planOf(write);
  const { returning, binder } = write;
  return session.atomically(async (transaction) => {
    const { outcomes, changes } = await saver.save(transaction, rows);
    if (!returning) return write.counts ? changes : undefined;
    if (!returnsEntity && !returning.relations) return outcomes.map((row) => resultOf(write, row, NOTHING_RELATED));
    let stored = outcomes.filter((outcome) => outcome !== undefined);
    // RETURNING shows a row as it was before its AFTER triggers, and those of its children, ran.
    if (returnsEntity && (binder.links?.length || (await hasTriggers(transaction, binder.entity)))) {
      const key = locatorOf(binder.entity).map((column) => saver.returned.indexOf(column));
      const current = await lookUp(transaction, binder.entity, returning.columns, stored, key);
      stored = stored.map((row, at) => current[at] ?? row);
    }
    const loaded = await complete(transaction, returning, stored);
    const related = relate(returning, loaded);
    let next = 0;
    return outcomes.map((outcome) => resultOf(write, outcome && loaded.rows[next++], related));
  }, options);
}

function resultOf({ returning, method, onConflict }: Write, row: Outcome, related: readonly Related[]) {
  if (row) return returning!.read(row, related);
  if (returning!.ignored !== undefined || onConflict === "IGNORE") return returning!.ignored ?? null;
  throw new RoomError("EMPTY_RESULT", `${method}: a trigger or the table's own conflict clause skipped the row.`);
}
