// What a write method gives back, and whether that can be planned.

import type { Command, RawRow } from "../connection/session.js";
import { RoomError } from "../error.js";
import { quote } from "../sql-text/identifier.js";
import type { Related, Write } from "./descriptors.js";
import { isRowId } from "./insert-shape.js";
import { NOTHING_RELATED } from "./load.js";
import type { WritePlan } from "./write-plan.js";
import { flatten, resultList, type Values } from "./write-sql.js";
import { Writer, type Outcome, type Written } from "./writer.js";

/** What follows from a `Write`, worked out at its first call. */
export interface WriteMethod {
  readonly write: Write;
  readonly writer: Writer;
  /** It gives back more than the key, and triggers may have changed that since RETURNING saw it. */
  readonly returnsStoredRow: boolean;
  /** It saves or loads related rows, encrypts or decrypts. */
  readonly isInteractive: boolean;
  /** The SELECT of the stored row, by its given key and by the last rowid. */
  readonly readBack: { readonly byKey: string; readonly byRowId: string };
}

const methods = new WeakMap<Write, WriteMethod>();

export function methodOf(write: Write): WriteMethod {
  let method = methods.get(write);
  if (!method) methods.set(write, (method = describe(write)));
  return method;
}

function describe(write: Write): WriteMethod {
  const { returning, binder } = write;
  const { entity } = binder;
  const wanted = returning?.columns ?? [];
  const writer = new Writer(write, wanted);
  const select = `SELECT ${resultList(wanted, "t.")} FROM ${quote(entity.table)} AS t WHERE `;
  return {
    write,
    writer,
    returnsStoredRow:
      entity.rowId !== "virtual" && wanted.some((column) => !entity.key.includes(column) && !isRowId(entity, column)),
    isInteractive: Boolean(
      writer.linked.length || writer.encrypted.length || returning?.relations || returning?.encrypted,
    ),
    readBack: {
      byKey: select + entity.key.map((column) => `t.${quote(column)} = ?`).join(" AND "),
      byRowId: `${select}t.${quote(entity.rowId === "hidden" ? "_rowid_" : (entity.key[0] ?? ""))} = last_insert_rowid()`,
    },
  };
}

/** False also where the stored row is wanted, and only the result of its INSERT tells which row that is. */
export function canPlan({ writer, isInteractive, returnsStoredRow }: WriteMethod, row: Values): boolean {
  if (isInteractive || !returnsStoredRow) return !isInteractive;
  const { key, upserts } = writer.insertShapeOf(row);
  return key !== undefined || (!upserts && writer.binder.entity.rowId !== "none");
}

/** Inserts a row and reads it again, since RETURNING shows it as it was before its AFTER triggers ran. */
export function planStoredRow({ writer, readBack }: WriteMethod, row: Values): WritePlan<Outcome> {
  const { key } = writer.insertShapeOf(row);
  const insert = writer.planInsert(row);
  const read: Command = key
    ? { kind: "read", sql: readBack.byKey, parameters: flatten([row], 0, 1, key) }
    : { kind: "read", sql: readBack.byRowId, parameters: [] };
  return {
    commands: [...insert.commands, read],
    finish(results) {
      const returned = insert.finish(results);
      return returned && ((results.at(-1) as RawRow[])[0] ?? returned);
    },
  };
}

/** The result of a method that takes one item. */
export function resultOfOne(write: Write, { outcomes, changes }: Written, related = NOTHING_RELATED): unknown {
  return write.returning ? itemResult(write, outcomes[0], related) : countResult(write, changes);
}

/** The result of a method that takes an array. */
export function resultOfAll(write: Write, { outcomes, changes }: Written, related = NOTHING_RELATED): unknown {
  if (!write.returning) return countResult(write, changes);
  const results = outcomes.map((outcome) => itemResult(write, outcome, related));
  return write.anyChanged ? results.includes(true) : results;
}

export function countResult({ counts, anyChanged }: Write, changes: number): unknown {
  return anyChanged ? changes > 0 : counts ? changes : undefined;
}

export function itemResult({ returning, onConflict }: Write, row: Outcome, related: readonly Related[]): unknown {
  if (!returning || row) return returning?.read(row!, related);
  if (returning.ignored !== undefined || onConflict === "IGNORE") return returning.ignored ?? null;
  throw new RoomError("EMPTY_RESULT", "a trigger or the table's own conflict clause skipped the row.");
}
