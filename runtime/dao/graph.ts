// Saves rows with their related rows, a level at a time. Each level needs the keys of another, and so an open transaction.

import type { RawRow, Session } from "../connection/session.js";
import type { SqlValue } from "../types.js";
import { asWritten, BadValue } from "../values/bad-value.js";
import { planJunctionRows } from "./junction.js";
import { lookUp } from "./look-up.js";
import { writeMany } from "./multi-row.js";
import { runCommands } from "./write-plan.js";
import { positionOf, type Values } from "./write-sql.js";
import { relatedRows, type BoundRow, type Writer, type Written } from "./writer.js";

/** Writes one level of a graph, and through its links the others. */
export async function writeGraph(session: Session, writer: Writer, rows: readonly BoundRow[]): Promise<Written> {
  const { links = [] } = writer.binder;
  if (links.length === 0) return writeMany(session, writer, rows);
  const maySkip = writer.kind === "update" || writer.onConflict === "IGNORE";
  const mayNeedUndoing = maySkip && links.some((link) => link.kind === "referenced");
  const written = await (mayNeedUndoing ? writeUnlessSkipped : writeUpward)(session, writer, rows);
  const parents = rows.filter((_, at) => written.outcomes[at]);
  const outcomes = written.outcomes.filter((outcome) => outcome !== undefined);
  for (const [index, link] of links.entries()) {
    if (link.kind !== "referenced") await writeDownward(session, writer, index, parents, outcomes);
  }
  return written;
}

/** The items that the rows refer to, then the rows. */
async function writeUpward(session: Session, writer: Writer, rows: readonly BoundRow[]): Promise<Written> {
  const { binder } = writer;
  for (const [index, link] of binder.links!.entries()) {
    if (link.kind !== "referenced") continue;
    const keys = await writeShared(session, writer, index, rows);
    const position = positionOf(binder, link.parentColumn);
    for (const row of rows) {
      const item = row.related![index]![0];
      if (item) row[position] = linking(keys.get(item), link.entityColumn);
    }
  }
  const written = await writeMany(session, writer, rows);
  if (writer.mode) return written;
  const stored = await lookUp(session, binder.entity, writer.returned, rows, writer.key);
  return { outcomes: stored.map((row, at) => written.outcomes[at] && row), changes: written.changes };
}

const skippedSome = /* @__PURE__ */ new Error("A parent was skipped.");

/** Referenced items go in before it is known that their parent is skipped. If one is, tries again without it. */
async function writeUnlessSkipped(session: Session, writer: Writer, rows: readonly BoundRow[]): Promise<Written> {
  let kept = rows;
  for (;;) {
    try {
      const written = await session.atomically(async (attempt) => {
        const result = await writeUpward(attempt, writer, kept);
        const count = kept.length;
        kept = kept.filter((_, at) => result.outcomes[at]);
        if (kept.length < count) throw skippedSome;
        return result;
      });
      const outcomes = new Map(kept.map((row, at) => [row, written.outcomes[at]]));
      return { outcomes: rows.map((row) => outcomes.get(row)), changes: written.changes };
    } catch (error) {
      if (error !== skippedSome) throw error;
    }
  }
}

/** The items of an owned or junction link, whose parents have been written. */
async function writeDownward(
  session: Session,
  writer: Writer,
  index: number,
  parents: readonly BoundRow[],
  outcomes: readonly RawRow[],
): Promise<void> {
  const { binder, parentColumn, entityColumn, junction } = writer.binder.links![index]!;
  const keys = junction && (await writeShared(session, writer, index, parents));
  const from = writer.returned.indexOf(parentColumn);
  const to = positionOf(binder, entityColumn);
  const pairs: Values[] = [];
  for (const [at, parent] of parents.entries()) {
    for (const item of parent.related![index]!) {
      const value = linking(outcomes[at]![from], parentColumn);
      if (keys) pairs.push([value, linking(keys.get(item), entityColumn)]);
      else item[to] = value;
    }
  }
  if (junction) await runCommands(session, planJunctionRows(junction, pairs, session.maxParameters));
  else await writeGraph(session, writer.linked[index]!, relatedRows(parents, index));
}

/** Upserts the items of a referenced or junction link, and gives the `entityColumn` of each. */
async function writeShared(session: Session, writer: Writer, index: number, parents: readonly BoundRow[]) {
  const items = relatedRows(parents, index);
  const { outcomes } = await writeGraph(session, writer.linked[index]!, items);
  return new Map(items.map((item, at) => [item, outcomes[at]?.[0]]));
}

function linking(value: SqlValue | undefined, column: string): SqlValue {
  if (value !== null && value !== undefined) return value;
  throw asWritten(new BadValue(`"${column}" is NULL, so no row can be related by it.`));
}
