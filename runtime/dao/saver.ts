import type { RawRow, Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import type { SqlValue } from "../types.js";
import { badArgument, BadValue } from "../values/bad-value.js";
import { positionOf, type Values } from "./batch.js";
import { Changer } from "./changer.js";
import type { Binder, ConflictStrategy, Link, Write } from "./descriptors.js";
import { Inserter } from "./inserter.js";
import { join } from "./junction.js";
import { lookUp } from "./look-up.js";
import type { Outcome } from "./outcomes.js";
import { copyBlobs } from "./statement.js";

/** The values of an item, and for each link those of its related items. */
export type Bound = Values & { related?: Bound[][] };

export interface Saved {
  /** One for each item, if any column was wanted. */
  readonly outcomes: readonly Outcome[];
  /** Of an update or delete. */
  readonly changes: number;
}

/** Writes one level of a graph, and through its links the others. A plain entity is a graph without links. */
export class Saver {
  readonly writer: Inserter | Changer;
  /** The columns of an outcome. It starts with those that were wanted. */
  readonly returned: readonly string[];
  readonly encrypted: readonly number[];
  readonly #binder: Binder;
  readonly #links: readonly Link[];
  readonly #savers: readonly Saver[];
  readonly #maySkip: boolean;
  /** The position of a key for which NULL asks for a new one, or -1. */
  readonly #rowId: number;

  constructor(
    binder: Binder,
    kind: Write["kind"],
    onConflict: ConflictStrategy | undefined,
    wanted: readonly string[],
  ) {
    const { entity, columns, links = [] } = binder;
    const inserts = kind === "insert" || kind === "upsert";
    // REPLACE deletes a row, and its children with it, which saving a graph never does.
    if (links.length > 0 && onConflict === "REPLACE") [kind, onConflict] = [inserts ? "upsert" : kind, undefined];
    const needed = [...wanted, ...links.map((link) => link.parentColumn)];
    this.writer =
      kind === "update" || kind === "delete"
        ? new Changer(binder, kind, onConflict)
        : new Inserter(binder, kind === "upsert" ? "UPSERT" : (onConflict ?? "ABORT"), needed);
    this.returned = this.writer instanceof Inserter ? this.writer.returned : needed;
    this.encrypted = columns.flatMap((column, position) => (column.encrypted ? position : []));
    this.#binder = binder;
    this.#links = links;
    this.#savers = links.map((link) =>
      link.kind === "owned"
        ? new Saver(link.binder, kind === "insert" ? kind : "upsert", kind === "insert" ? onConflict : undefined, [])
        : new Saver(link.binder, "upsert", undefined, [link.entityColumn]),
    );
    this.#maySkip = kind === "update" || onConflict === "IGNORE";
    const keyIsRowId = entity.rowId !== "hidden" && entity.rowId !== "none";
    this.#rowId = inserts && keyIsRowId ? positionOf(binder, entity.key[0]!) : -1;
  }

  /** Takes all values out of an item. An object that several parents refer to is bound, and so saved, once. */
  bind(item: unknown, shared?: Map<Link, Map<unknown, Bound>>): Bound {
    if (typeof item !== "object" || !item || Array.isArray(item)) throw badArgument("each item", "an object", item);
    const row: Bound = copyBlobs(this.#binder.bind(item as never));
    if (this.#rowId >= 0) {
      const key = row[this.#rowId];
      const zero = key === 0 || key === 0n;
      if (key === null || (zero && this.#binder.entity.rowId === "generated")) row[this.#rowId] = undefined;
    }
    if (this.#links.length > 0) row.related = this.#bindRelated(item, shared ?? new Map());
    return row;
  }

  #bindRelated(item: object, shared: Map<Link, Map<unknown, Bound>>): Bound[][] {
    return this.#links.map((link, index) => {
      const known = shared.get(link) ?? new Map<unknown, Bound>();
      if (link.kind !== "owned") shared.set(link, known);
      return Array.from(link.items(item as never), (related) => {
        const row = known.get(related) ?? this.#savers[index]!.bind(related, shared);
        if (link.kind !== "owned") known.set(related, row);
        return row;
      });
    });
  }

  /** Needs a transaction. */
  async save(session: Session, rows: readonly Bound[]): Promise<Saved> {
    await this.#encrypt(session, rows);
    return this.#write(session, rows);
  }

  async #encrypt(session: Session, rows: readonly Bound[]): Promise<void> {
    if (this.encrypted.length > 0) await convertColumns("encrypt", session.fieldKey, rows, this.encrypted);
    for (const [index, saver] of this.#savers.entries()) await saver.#encrypt(session, itemsOf(rows, index));
  }

  async #write(session: Session, rows: readonly Bound[]): Promise<Saved> {
    if (this.#links.length === 0) return this.#writeOwn(session, rows);
    const undoable = this.#maySkip && this.#links.some((link) => link.kind === "referenced");
    const saved = await (undoable ? this.#writeUnlessSkipped(session, rows) : this.#writeUpward(session, rows));
    const parents = rows.filter((_, at) => saved.outcomes[at]);
    const outcomes = saved.outcomes.filter((outcome) => outcome !== undefined);
    for (const [index, link] of this.#links.entries()) {
      if (link.kind !== "referenced") await this.#writeDownward(session, index, parents, outcomes);
    }
    return saved;
  }

  async #writeOwn(session: Session, rows: readonly Bound[]): Promise<Saved> {
    const { writer } = this;
    if (writer instanceof Inserter) return { outcomes: await writer.all(session, rows), changes: 0 };
    if (this.returned.length === 0) return { outcomes: [], changes: await writer.all(session, rows) };
    const skipped = new Set<Values>();
    const changes = await writer.all(session, rows, skipped);
    const stored = await lookUp(session, this.#binder.entity, this.returned, rows, writer.key);
    return { outcomes: stored.map((outcome, at) => (skipped.has(rows[at]!) ? undefined : outcome)), changes };
  }

  /** The items that the rows refer to, then the rows. */
  async #writeUpward(session: Session, rows: readonly Bound[]): Promise<Saved> {
    for (const [index, link] of this.#links.entries()) {
      if (link.kind !== "referenced") continue;
      const keys = await this.#writeShared(session, index, rows);
      const position = positionOf(this.#binder, link.parentColumn);
      for (const row of rows) {
        const item = row.related![index]![0];
        if (item) row[position] = linking(keys.get(item), link.entityColumn);
      }
    }
    return this.#writeOwn(session, rows);
  }

  /** Referenced items go in before it is known that their parent is skipped. If one is, tries again without it. */
  async #writeUnlessSkipped(session: Session, rows: readonly Bound[]): Promise<Saved> {
    let written = rows;
    for (;;) {
      try {
        const saved = await session.atomically(async (attempt) => {
          const result = await this.#writeUpward(attempt, written);
          const count = written.length;
          written = written.filter((_, at) => result.outcomes[at]);
          if (written.length < count) throw skippedSome;
          return result;
        });
        const outcomes = new Map(written.map((row, at) => [row, saved.outcomes[at]]));
        return { outcomes: rows.map((row) => outcomes.get(row)), changes: saved.changes };
      } catch (error) {
        if (error !== skippedSome) throw error;
      }
    }
  }

  /** The items of an owned or junction link, whose parents have been written. */
  async #writeDownward(session: Session, index: number, parents: readonly Bound[], outcomes: readonly RawRow[]) {
    const { binder, parentColumn, entityColumn, junction } = this.#links[index]!;
    const keys = junction && (await this.#writeShared(session, index, parents));
    const from = this.returned.indexOf(parentColumn);
    const to = positionOf(binder, entityColumn);
    const pairs: Values[] = [];
    for (const [at, parent] of parents.entries()) {
      for (const item of parent.related![index]!) {
        const value = linking(outcomes[at]![from], parentColumn);
        if (keys) pairs.push([value, linking(keys.get(item), entityColumn)]);
        else item[to] = value;
      }
    }
    await (junction ? join(session, junction, pairs) : this.#savers[index]!.#write(session, itemsOf(parents, index)));
  }

  /** Upserts the items of a referenced or junction link, and gives the `entityColumn` of each. */
  async #writeShared(session: Session, index: number, parents: readonly Bound[]) {
    const items = itemsOf(parents, index);
    const { outcomes } = await this.#savers[index]!.#write(session, items);
    return new Map(items.map((item, at) => [item, outcomes[at]?.[0]]));
  }
}

const skippedSome = /* @__PURE__ */ new Error("A parent was skipped.");

function itemsOf(parents: readonly Bound[], link: number): Bound[] {
  return [...new Set(parents.flatMap((parent) => parent.related![link]!))];
}

function linking(value: SqlValue | undefined, column: string): SqlValue {
  if (value === null || value === undefined) throw new BadValue(`"${column}" is NULL, so no row can be related by it.`);
  return value;
}
