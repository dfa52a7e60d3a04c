import { andThen, isPromise } from "../connection/is-promise.js";
import type { Awaitable, RunResult, Session } from "../connection/session.js";
import { flatten, locatorOf, positionOf, type Values } from "./batch.js";
import type { Changer } from "./changer.js";
import type { Binder } from "./descriptors.js";
import { insertShape, isRowId, omissibleColumns, type InsertMode, type InsertShape } from "./insert-shape.js";
import type { Outcome } from "./outcomes.js";

const MOST_SHAPES = 64;

/** Inserts or upserts the rows of one binder, in their order. */
export class Inserter {
  /** The columns that were asked for, then the key. None, if none was asked for. */
  readonly returned: readonly string[];
  protected readonly binder: Binder;
  protected readonly mode: InsertMode;
  readonly #changer: typeof Changer | undefined;
  protected readonly omissible: readonly number[];
  protected readonly returnedKey: readonly number[];
  protected readonly returnsOnlyRowId: boolean;
  readonly #shapes = new Map<number | string, InsertShape>();

  constructor(binder: Binder, mode: InsertMode, wanted: readonly string[], changer?: typeof Changer) {
    const locator = wanted.length > 0 ? locatorOf(binder.entity) : [];
    this.returned = [...wanted, ...locator.filter((column) => !wanted.includes(column))];
    this.binder = binder;
    this.mode = mode;
    this.#changer = changer;
    this.omissible = omissibleColumns(binder);
    this.returnedKey = locator.map((column) => this.returned.indexOf(column));
    this.returnsOnlyRowId = this.returned.every((column) => isRowId(binder.entity, column));
  }

  /** Takes one statement, except for an upsert into a full-text table. */
  one(session: Session, row: Values): Awaitable<Outcome> {
    const shape = this.shapeOf(row);
    const virtual = this.binder.entity.rowId === "virtual";
    if (virtual && shape.upserts) return this.#upsertVirtual(session, row, shape);
    const parameters = flatten([row], 0, 1, shape.given);
    if (virtual || this.returned.length === 0 || (this.returnsOnlyRowId && !shape.upserts)) {
      const result = session.write(shape.sql(1, false), parameters);
      return isPromise(result) ? result.then((done) => this.#outcome(row, done)) : this.#outcome(row, result);
    }
    return andThen(session.writeReturning(shape.sql(1, true), parameters), (rows) => rows[0]);
  }

  /** Needs a transaction. Gives an outcome for each row, if any column was asked for. */
  async all(session: Session, rows: readonly Values[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const row of rows) {
      const outcome = this.one(session, row);
      outcomes.push(isPromise(outcome) ? await outcome : outcome);
    }
    return outcomes;
  }

  protected shapeOf(row: Values): InsertShape {
    // Most rows leave out the key or nothing, and a number is a cheaper key than a string that has to be built.
    let absent: number | string = -1;
    for (const position of this.omissible) {
      if (row[position] === undefined) absent = absent === -1 ? position : `${absent},${position}`;
    }
    let shape = this.#shapes.get(absent);
    if (!shape) {
      if (this.#shapes.size >= MOST_SHAPES) this.#shapes.clear();
      this.#shapes.set(absent, (shape = insertShape(this.binder, this.mode, this.returned, row)));
    }
    return shape;
  }

  /** Without RETURNING: all that is wanted is the rowid, or the table is a full-text one, which stores what it is given. */
  #outcome(row: Values, { changes, lastInsertRowId }: RunResult): Outcome {
    if (changes === 0) return undefined;
    if (this.returnsOnlyRowId && this.returned.length === 1) return [lastInsertRowId];
    const binder = this.binder;
    return this.returned.map((column) =>
      isRowId(binder.entity, column) ? lastInsertRowId : (row[positionOf(binder, column)] ?? null),
    );
  }

  async #upsertVirtual(session: Session, row: Values, shape: InsertShape): Promise<Outcome> {
    const { changes } = await new this.#changer!(this.binder, "update").one(session, row);
    if (changes > 0) return this.#outcome(row, { changes, lastInsertRowId: row[shape.key![0]!] as number | bigint });
    return new Inserter(this.binder, "ABORT", this.returned).one(session, row);
  }
}
