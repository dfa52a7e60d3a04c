import type { RawRow, Session } from "../connection/session.js";
import type { SqlValue } from "../types.js";
import { BadValue } from "../values/bad-value.js";
import { BatchInserter } from "./batch-inserter.js";
import { positionOf, type Values } from "./batch.js";
import { Changer } from "./changer.js";
import type { Link } from "./descriptors.js";
import { join } from "./junction.js";
import { Saver, type Bound, type Saved, type Shared, type Writing } from "./saver.js";

/** Writes one level of a graph, and through its links the others. */
export class GraphSaver extends Saver {
  readonly #links: readonly Link[];
  readonly #savers: readonly GraphSaver[];
  readonly #maySkip: boolean;

  constructor({ binder, kind, onConflict }: Writing, wanted: readonly string[]) {
    const { links = [] } = binder;
    // REPLACE deletes a row, and its children with it, which saving a graph never does.
    if (links.length > 0 && onConflict === "REPLACE")
      [kind, onConflict] = [kind === "insert" ? "upsert" : kind, undefined];
    super({ binder, kind, onConflict, changer: Changer, inserter: BatchInserter }, [
      ...wanted,
      ...links.map((link) => link.parentColumn),
    ]);
    this.#links = links;
    const ownedAs = kind === "insert" ? { kind, onConflict } : { kind: "upsert" as const };
    this.#savers = links.map((link) =>
      link.kind === "owned"
        ? new GraphSaver({ binder: link.binder, ...ownedAs }, [])
        : new GraphSaver({ binder: link.binder, kind: "upsert" }, [link.entityColumn]),
    );
    this.#maySkip = kind === "update" || onConflict === "IGNORE";
  }

  /** An object that several parents refer to is bound, and so saved, once. */
  override bind(item: unknown, shared?: Shared): Bound {
    const row = super.bind(item);
    if (this.#links.length > 0) row.related = this.#bindRelated(item as object, shared ?? new Map());
    return row;
  }

  #bindRelated(item: object, shared: Shared): Bound[][] {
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

  protected override async encrypt(session: Session, rows: readonly Bound[]): Promise<void> {
    await super.encrypt(session, rows);
    for (const [index, saver] of this.#savers.entries()) await saver.encrypt(session, itemsOf(rows, index));
  }

  protected override async write(session: Session, rows: readonly Bound[]): Promise<Saved> {
    if (this.#links.length === 0) return super.write(session, rows);
    const undoable = this.#maySkip && this.#links.some((link) => link.kind === "referenced");
    const saved = await (undoable ? this.#writeUnlessSkipped(session, rows) : this.#writeUpward(session, rows));
    const parents = rows.filter((_, at) => saved.outcomes[at]);
    const outcomes = saved.outcomes.filter((outcome) => outcome !== undefined);
    for (const [index, link] of this.#links.entries()) {
      if (link.kind !== "referenced") await this.#writeDownward(session, index, parents, outcomes);
    }
    return saved;
  }

  /** The items that the rows refer to, then the rows. */
  async #writeUpward(session: Session, rows: readonly Bound[]): Promise<Saved> {
    for (const [index, link] of this.#links.entries()) {
      if (link.kind !== "referenced") continue;
      const keys = await this.#writeShared(session, index, rows);
      const position = positionOf(this.binder, link.parentColumn);
      for (const row of rows) {
        const item = row.related![index]![0];
        if (item) row[position] = linking(keys.get(item), link.entityColumn);
      }
    }
    return super.write(session, rows);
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
    await (junction ? join(session, junction, pairs) : this.#savers[index]!.write(session, itemsOf(parents, index)));
  }

  /** Upserts the items of a referenced or junction link, and gives the `entityColumn` of each. */
  async #writeShared(session: Session, index: number, parents: readonly Bound[]) {
    const items = itemsOf(parents, index);
    const { outcomes } = await this.#savers[index]!.write(session, items);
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
