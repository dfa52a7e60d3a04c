// Runs an `@Insert`, `@Upsert`, `@Update` or `@Delete` of one item.

import type { CommandResult, Session } from "../connection/session.js";
import { quote } from "../sql-text/identifier.js";
import type { Write } from "./descriptors.js";
import { writeInteractively } from "./interactive-write.js";
import { NOTHING_RELATED } from "./load.js";
import { performWrite, type BoundWrite } from "./perform-write.js";
import {
  canPlan,
  countResult,
  itemResult,
  methodOf,
  planStoredRow,
  resultOfOne,
  type WriteMethod,
} from "./write-method.js";
import { runCommands } from "./write-plan.js";
import type { BoundRow, Outcome, Writer, Written } from "./writer.js";

/** Writes one item. */
export function writeOne<R>(session: Session, write: Write, item: unknown): Promise<R> {
  return performWrite(session, write, () => bindOne(methodOf(write), item)) as Promise<R>;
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
