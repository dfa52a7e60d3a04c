// Entity writes that need an open transaction, because a statement depends on what came before it.

import type { Session } from "../connection/session.js";
import type { Related, Write } from "./descriptors.js";
import { complete, relate } from "./load.js";
import { lookUp } from "./look-up.js";
import { hasTriggers } from "./triggers.js";
import type { WriteMethod } from "./write-method.js";
import type { BoundRow, Writer, Written } from "./writer.js";

let graphs: typeof import("./graph.js") | undefined;

/**
 * Encrypts, writes and reads back rows, which it may change. `writeRows` serves where they have no related rows, and
 * `resultOf` makes the method's result.
 */
export async function writeInteractively(
  transaction: Session,
  { write, writer, returnsStoredRow }: WriteMethod,
  rows: readonly BoundRow[],
  writeRows: (transaction: Session, writer: Writer, rows: readonly BoundRow[]) => Promise<Written>,
  resultOf: (write: Write, written: Written, related?: readonly Related[]) => unknown,
): Promise<unknown> {
  const { returning, binder } = write;
  const isGraph = writer.linked.length > 0;
  // On demand, which keeps it out of the first bundle of a program that saves no graph.
  const save = isGraph ? (graphs ??= await import("./graph.js")).writeGraph : writeRows;
  await writer.encrypt(transaction.fieldKey, rows);
  const written = await save(transaction, writer, rows);
  if (!returning || !(returnsStoredRow || returning.relations || returning.encrypted)) return resultOf(write, written);

  let stored = written.outcomes.filter((outcome) => outcome !== undefined);
  // RETURNING shows a row as it was before its AFTER triggers, and those of its children, ran.
  if (returnsStoredRow && (isGraph || (await hasTriggers(transaction, binder.entity)))) {
    const current = await lookUp(transaction, binder.entity, returning.columns, stored, writer.returnedKey);
    stored = stored.map((row, at) => current[at] ?? row);
  }
  const loaded = await complete(transaction, returning, stored);
  let next = 0;
  const outcomes = written.outcomes.map((outcome) => outcome && loaded.rows[next++]);
  return resultOf(write, { ...written, outcomes }, relate(returning, loaded));
}
