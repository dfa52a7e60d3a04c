// Runs an `@Insert`, `@Upsert`, `@Update` or `@Delete` of an array.

import type { Command, Session } from "../connection/session.js";
import { badArgument } from "../values/bad-value.js";
import type { Write } from "./descriptors.js";
import { writeInteractively } from "./interactive-write.js";
import { gainsByTransaction, planMany, ROWS_PER_PART, writeMany } from "./multi-row.js";
import { performWrite, type BoundWrite } from "./perform-write.js";
import { canPlan, methodOf, planStoredRow, resultOfAll, type WriteMethod } from "./write-method.js";
import { writeOne } from "./write-one.js";
import { combinePlans, mapPlan, type WritePlan } from "./write-plan.js";
import type { BoundRow, SharedItems, Writer, Written } from "./writer.js";

/** Like `writeOne`, for an array: all items or none. Results line up with the items. */
export function writeAll<R>(session: Session, write: Write, items: unknown): Promise<R> {
  return performWrite(session, write, () => bindAll(methodOf(write), items, session.maxParameters)) as Promise<R>;
}

/** For a parameter of type `T | T[]`. */
export function writeEither<R>(session: Session, write: Write, itemOrItems: unknown): Promise<R> {
  return (Array.isArray(itemOrItems) ? writeAll : writeOne)(session, write, itemOrItems);
}

/** Takes the values out of an item now, for a later `writeBound`. */
export function bindItem(write: Write, item: unknown): BoundRow {
  return methodOf(write).writer.bind(item);
}

/** Writes rows in an open transaction. It may change them. */
export function writeBound(transaction: Session, write: Write, rows: readonly BoundRow[]): Promise<unknown> {
  return writeInteractively(transaction, methodOf(write), rows, writeMany, resultOfAll);
}

function bindAll(method: WriteMethod, items: unknown, maxParameters: number): BoundWrite {
  if (!Array.isArray(items)) throw badArgument("the items", "an array", items);
  const { write, writer, returnsStoredRow, isInteractive } = method;
  if (writer.mode && !write.returning && !isInteractive) return planBareInserts(writer, items, maxParameters);

  const rows = bindRange(writer, items, 0, items.length);
  const run = (transaction: Session) => writeBound(transaction, write, rows);
  if (isInteractive || (returnsStoredRow && !rows.every((row) => canPlan(method, row)))) return { run };
  const plan = () =>
    mapPlan(returnsStoredRow ? planStoredRows(method, rows) : planMany(writer, rows, maxParameters), (written) =>
      resultOfAll(write, written),
    );
  // A transaction also lets stored rows be read after the triggers of all the rows have run.
  return gainsByTransaction(writer, rows.length) || (returnsStoredRow && rows.length > 1) ? { run, plan } : plan();
}

function bindRange(writer: Writer, items: readonly unknown[], start: number, end: number): BoundRow[] {
  const shared: SharedItems = new Map();
  const rows: BoundRow[] = [];
  for (let index = start; index < end; index++) rows.push(writer.bind(items[index], shared));
  return rows;
}

/** Inserts or upserts that give nothing back. */
function planBareInserts(writer: Writer, items: readonly unknown[], maxParameters: number): WritePlan<void> {
  const commands: Command[] = [];
  for (let at = 0; at < items.length; at += ROWS_PER_PART) {
    const rows = bindRange(writer, items, at, Math.min(at + ROWS_PER_PART, items.length));
    commands.push(...planMany(writer, rows, maxParameters).commands);
  }
  return { commands, finish() {} };
}

function planStoredRows(method: WriteMethod, rows: readonly BoundRow[]): WritePlan<Written> {
  return mapPlan(combinePlans(rows.map((row) => planStoredRow(method, row))), (outcomes) => ({ outcomes, changes: 0 }));
}
