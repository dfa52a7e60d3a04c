// Runs `@Insert`, `@Upsert`, `@Update` and `@Delete`: binds the items, and plans the write wherever that is possible.

import type { CommandResult, Session } from "../connection/session.js";
import { quote } from "../schema/identifier.js";
import { badArgument } from "../values/bad-value.js";
import type { Write } from "./descriptors.js";
import { writeInteractively } from "./interactive-write.js";
import { NOTHING_RELATED } from "./load.js";
import { gainsByTransaction, planMany, writeMany } from "./multi-row.js";
import { performWrite, type BoundWrite } from "./perform-write.js";
import {
  canPlan,
  countResult,
  itemResult,
  methodOf,
  planStoredRow,
  resultOfAll,
  resultOfOne,
  type WriteMethod,
} from "./write-method.js";
import { combinePlans, mapPlan, runCommands, type WritePlan } from "./write-plan.js";
import type { BoundRow, Outcome, SharedItems, Writer, Written } from "./writer.js";

/** Writes one item. */
export function writeOne<R>(session: Session, write: Write, item: unknown): Promise<R> {
  return performWrite(session, write, () => bindOne(methodOf(write), item)) as Promise<R>;
}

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

function bindOne(method: WriteMethod, item: unknown): BoundWrite {
  const { write, writer } = method;
  const row = writer.bind(item);
  if (!canPlan(method, row)) {
    return { run: (transaction) => writeInteractively(transaction, method, [row], writeSingly, resultOfOne) };
  }
  // OR FAIL keeps what a failed statement did, and a full-text table may take two statements.
  const standalone = !method.returnsStoredRow && write.onConflict !== "FAIL" && write.binder.entity.rowId !== "virtual";
  if (!writer.mode) {
    const { commands, finish } = writer.planChange(row);
    return { commands, finish: (results) => countResult(write, finish(results)), standalone };
  }
  const { commands, finish } = method.returnsStoredRow ? planStoredRow(method, row) : writer.planInsert(row);
  return {
    commands,
    finish: (results) => itemResult(write, finish(results), NOTHING_RELATED),
    standalone,
    undo: (session: Session, result: CommandResult) => removeUnreadable(session, writer, row, finish([result])),
  };
}

function writeSingly(transaction: Session, writer: Writer, rows: readonly BoundRow[]): Promise<Written> {
  return runCommands(transaction, writer.planRows(rows));
}

/** Deletes a row whose generated key is too large for a `number`. A REPLACE cannot be undone. */
function removeUnreadable(session: Session, writer: Writer, row: BoundRow, outcome: Outcome): unknown {
  const key = outcome?.[0];
  if (typeof key !== "bigint" || row.includes(key) || writer.mode === "REPLACE" || !writer.returnsOnlyRowId) return;
  return session.write(`DELETE FROM ${quote(writer.binder.entity.table)} WHERE ${quote(writer.returned[0]!)} = ?`, [
    key,
  ]);
}

function bindAll(method: WriteMethod, items: unknown, maxParameters: number): BoundWrite {
  if (!Array.isArray(items)) throw badArgument("the items", "an array", items);
  const { write, writer, returnsStoredRow, isInteractive } = method;
  const shared: SharedItems = new Map();
  const rows: BoundRow[] = [];
  for (let index = 0; index < items.length; index++) rows.push(writer.bind(items[index], shared));

  const run = (transaction: Session) => writeBound(transaction, write, rows);
  if (isInteractive || (returnsStoredRow && !rows.every((row) => canPlan(method, row)))) return { run };
  const plan = () =>
    mapPlan(returnsStoredRow ? planStoredRows(method, rows) : planMany(writer, rows, maxParameters), (written) =>
      resultOfAll(write, written),
    );
  // A transaction also lets stored rows be read after the triggers of all the rows have run.
  return gainsByTransaction(writer, rows.length) || (returnsStoredRow && rows.length > 1) ? { run, plan } : plan();
}

function planStoredRows(method: WriteMethod, rows: readonly BoundRow[]): WritePlan<Written> {
  return mapPlan(combinePlans(rows.map((row) => planStoredRow(method, row))), (outcomes) => ({ outcomes, changes: 0 }));
}
