import type { Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import { badArgument } from "../values/bad-value.js";
import { positionOf, type Values } from "./batch.js";
import type { Changer } from "./changer.js";
import type { Binder, Link, Write } from "./descriptors.js";
import { Inserter } from "./inserter.js";
import { lookUp } from "./look-up.js";
import type { Outcome } from "./outcomes.js";
import { copyBlobs } from "./statement.js";

/** The values of an item, and for each link those of its related items. */
export type Bound = Values & { related?: Bound[][] };

/** For each link, the items that have been bound for it in this call. */
export type Shared = Map<Link, Map<unknown, Bound>>;

export type Writing = Pick<Write, "binder" | "kind" | "onConflict" | "changer" | "inserter">;

export interface Saved {
  /** One for each item, if any column was wanted. */
  readonly outcomes: readonly Outcome[];
  /** Of an update or delete. */
  readonly changes: number;
}

/** Writes the rows of one table. */
export class Saver {
  readonly writer: Inserter | Changer;
  /** The columns of an outcome. It starts with those that were wanted. */
  readonly returned: readonly string[];
  readonly encrypted: readonly number[];
  protected readonly binder: Binder;
  /** The position of a key for which NULL asks for a new one, or -1. */
  readonly #rowId: number;

  constructor({ binder, kind, onConflict, changer, inserter = Inserter }: Writing, wanted: readonly string[]) {
    const { entity, columns } = binder;
    const inserts = kind === "insert" || kind === "upsert";
    this.writer =
      kind === "update" || kind === "delete"
        ? new changer!(binder, kind, onConflict)
        : new inserter(binder, kind === "upsert" ? "UPSERT" : (onConflict ?? "ABORT"), wanted, changer);
    this.returned = this.writer instanceof Inserter ? this.writer.returned : wanted;
    this.encrypted = columns.flatMap((column, position) => (column.encrypted ? position : []));
    this.binder = binder;
    const keyIsRowId = entity.rowId !== "hidden" && entity.rowId !== "none";
    this.#rowId = inserts && keyIsRowId ? positionOf(binder, entity.key[0]!) : -1;
  }

  /** Takes all values out of an item. */
  bind(item: unknown, _shared?: Shared): Bound {
    if (typeof item !== "object" || !item || Array.isArray(item)) throw badArgument("each item", "an object", item);
    const row: Bound = copyBlobs(this.binder.bind(item as never));
    if (this.#rowId >= 0) {
      const key = row[this.#rowId];
      const zero = key === 0 || key === 0n;
      if (key === null || (zero && this.binder.entity.rowId === "generated")) row[this.#rowId] = undefined;
    }
    return row;
  }

  /** Needs a transaction. */
  async save(session: Session, rows: readonly Bound[]): Promise<Saved> {
    await this.encrypt(session, rows);
    return this.write(session, rows);
  }

  protected async encrypt(session: Session, rows: readonly Bound[]): Promise<void> {
    if (this.encrypted.length > 0) await convertColumns("encrypt", session.fieldKey, rows, this.encrypted);
  }

  protected async write(session: Session, rows: readonly Bound[]): Promise<Saved> {
    const { writer } = this;
    if (writer instanceof Inserter) return { outcomes: await writer.all(session, rows), changes: 0 };
    if (this.returned.length === 0) return { outcomes: [], changes: await writer.all(session, rows) };
    const skipped = new Set<Values>();
    const changes = await writer.all(session, rows, skipped);
    const stored = await lookUp(session, this.binder.entity, this.returned, rows, writer.key);
    return { outcomes: stored.map((outcome, at) => (skipped.has(rows[at]!) ? undefined : outcome)), changes };
  }
}
