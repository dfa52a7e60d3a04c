// Many rows to a statement, wherever that does what one statement for each would.

import type { Command, RawRow, RunResult, Session } from "../connection/session.js";
import { RoomError } from "../error.js";
import type { SqlValue } from "../types.js";
import { identityAt, identityOf, type Identity } from "./identity.js";
import { isRowId, type InsertShape } from "./insert-shape.js";
import { matchReturned, predictRowIds, unmatched } from "./outcomes.js";
import { hasTriggers } from "./triggers.js";
import { combinePlans, mapPlan, runCommand, runCommands, type WritePlan } from "./write-plan.js";
import { flatten, locatorOf, MOST_ROWS, rowsPerStatement, type Values } from "./write-sql.js";
import type { Outcome, Writer, Written } from "./writer.js";

/** Long arrays are planned in parts, so that the garbage collector need not keep two copies of all their values. */
export const ROWS_PER_PART = 256;

const FEWEST_INSERTS = 4;
/** Below this, asking for the table's triggers costs more than shared statements save. */
const FEWEST_CHANGES = 16;

function canShareStatements({ binder, mode, onConflict, returned }: Writer, count: number): boolean {
  const isVirtual = binder.entity.rowId === "virtual";
  if (mode) return count >= FEWEST_INSERTS && !(isVirtual && (returned.length > 0 || mode === "UPSERT"));
  // One UPDATE or DELETE takes its rows in an order of its own, which conflict strategies and triggers would show.
  return count >= FEWEST_CHANGES && !isVirtual && (onConflict ?? "ABORT") === "ABORT";
}

/** True if `writeMany` takes fewer statements than `planMany`, because it can ask the database and try again. */
export function gainsByTransaction(writer: Writer, count: number): boolean {
  return canShareStatements(writer, count) && (!writer.mode || writer.returned.length > 0);
}

/** The fewest statements that are right whatever the database holds. */
export function planMany(writer: Writer, rows: readonly Values[], maxParameters: number): WritePlan<Written> {
  const shares = canShareStatements(writer, rows.length) && !gainsByTransaction(writer, rows.length);
  return shares ? planInserts(writer, rows, maxParameters, false) : writer.planRows(rows);
}

/** Writes rows in an open transaction. Of an update or delete, an outcome tells only that the row was not skipped. */
export async function writeMany(transaction: Session, writer: Writer, rows: readonly Values[]): Promise<Written> {
  const { maxParameters } = transaction;
  if (gainsByTransaction(writer, rows.length)) {
    const { entity } = writer.binder;
    if (writer.mode) {
      const mayPredict = writer.returnsOnlyRowId && writer.mode !== "IGNORE" && rows.length >= MOST_ROWS;
      const predicts = mayPredict && !(await hasTriggers(transaction, entity));
      try {
        return await transaction.atomically((attempt) => insertMany(attempt, writer, rows, predicts));
      } catch (error) {
        if (error !== unmatched) throw error;
      }
    } else if (!(await hasTriggers(transaction, entity))) return changeMany(transaction, writer, rows);
  }
  return runCommands(transaction, planMany(writer, rows, maxParameters));
}

async function insertMany(
  transaction: Session,
  writer: Writer,
  rows: readonly Values[],
  predicts: boolean,
): Promise<Written> {
  const outcomes: Outcome[] = [];
  for (let at = 0; at < rows.length; at += ROWS_PER_PART) {
    const plan = planInserts(writer, rows.slice(at, at + ROWS_PER_PART), transaction.maxParameters, predicts);
    outcomes.push(...(await runCommands(transaction, plan)).outcomes);
  }
  return { outcomes, changes: 0 };
}

/** If any column is wanted, its `finish` may throw `unmatched`. With `predicts`, it takes rowids to be consecutive. */
function planInserts(
  writer: Writer,
  rows: readonly Values[],
  maxParameters: number,
  predicts: boolean,
): WritePlan<Written> {
  const { returned, returnedKey, mode, binder } = writer;
  const returns = returned.length > 0;
  const plans: WritePlan<readonly Outcome[]>[] = [];
  for (let next = 0; next < rows.length;) {
    const start = next;
    const shape = writer.insertShapeOf(rows[start]!);
    // RETURNING takes longer than the insert itself, so it is left out where the keys can be known without it.
    const asks = returns && !(predicts && (shape.key || binder.entity.rowId === "generated"));
    const places = asks && shape.key ? new Map<Identity, number>() : undefined;
    const size = rowsPerStatement(maxParameters, alikeRows(writer, rows, start, shape, places), shape.given.length);
    const parameters = flatten(rows, start, size, shape.given);
    const command: Command = { kind: asks ? "returning" : "write", sql: shape.sql(size, asks), parameters };
    plans.push({
      commands: [command],
      finish([result]) {
        if (asks) return matchReturned(result as RawRow[], size, returnedKey, places, mode!);
        return returns ? predictRowIds(result as RunResult, rows.slice(start, start + size), shape, returned) : [];
      },
    });
    next += size;
  }
  return mapPlan(combinePlans(plans), (parts) => {
    const outcomes: Outcome[] = [];
    for (const part of parts) outcomes.push(...part);
    return { outcomes, changes: 0 };
  });
}

/** How many rows from `start` could share an INSERT. Notes in `places` where each key stands, and ends at a repeat. */
function alikeRows(
  { binder: { entity }, returned, omissible }: Writer,
  rows: readonly Values[],
  start: number,
  shape: InsertShape,
  places?: Map<Identity, number>,
): number {
  // A key that comes from a default tells nothing about which item it belongs to.
  const anonymous = returned.length > 0 && !shape.key && !isRowId(entity, locatorOf(entity)[0]!);
  if (anonymous || shape.given.length === 0) return 1;
  const first = rows[start]!;
  const most = Math.min(rows.length - start, MOST_ROWS);
  for (let length = 0; length < most; length++) {
    const row = rows[start + length]!;
    for (const position of omissible) {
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

async function changeMany(transaction: Session, writer: Writer, rows: readonly Values[]): Promise<Written> {
  const outcomes = Array<Outcome>(rows.length).fill([]);
  let changes = 0;
  for (let at = 0, size = 0; at < rows.length; at += size) {
    const available = distinctRows(writer, rows, at);
    size = rowsPerStatement(transaction.maxParameters, available, writer.changeShape.given.length);
    try {
      const result = (await runCommand(transaction, writer.changeCommand(rows, at, size))) as RunResult;
      if (result.changes === 0) outcomes[at] = undefined;
      changes += result.changes;
    } catch (error) {
      // The statement has undone itself. In the caller's order, its rows may well satisfy the constraint.
      if (size === 1 || !(error instanceof RoomError && error.code === "CONSTRAINT")) throw error;
      const singly = await runCommands(transaction, writer.planRows(rows.slice(at, at + size)));
      outcomes.splice(at, size, ...singly.outcomes);
      changes += singly.changes;
    }
  }
  return { outcomes, changes };
}

/** Of two updates of one row the later must win, so a statement ends before any key that might be a repeat. */
function distinctRows({ kind, key }: Writer, rows: readonly Values[], start: number): number {
  const most = Math.min(rows.length - start, MOST_ROWS);
  if (kind === "delete") return most;
  const seen = new Set<Identity>();
  for (let length = 0; length < most; length++) {
    if (seen.add(identityAt(rows[start + length]!, key, underAnyCollation)).size === length) return length;
  }
  return most;
}

function underAnyCollation(value: SqlValue | undefined): Identity {
  return typeof value === "string" ? value.toLowerCase().trimEnd() : identityOf(value);
}
