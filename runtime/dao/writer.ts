import type { Command, CommandResult, RawRow, RunResult, Session } from "../connection/session.js";
import { convertColumns } from "../encryption/columns.js";
import { quote } from "../sql-text/identifier.js";
import { asWritten, badArgument, BadValue } from "../values/bad-value.js";
import { changeShape, type ChangeShape } from "./change-shape.js";
import type { Binder, ConflictStrategy, Link, Write } from "./descriptors.js";
import { insertShape, isRowId, omissibleColumns, type InsertMode, type InsertShape } from "./insert-shape.js";
import { copyBlobs } from "./statement.js";
import { combinePlans, mapPlan, type WritePlan } from "./write-plan.js";
import { flatten, keyPositions, locatorOf, positionOf, repeated, type Values } from "./write-sql.js";

/** The values of an item, and for each link those of its related items. */
export type BoundRow = Values & { related?: BoundRow[][] };

/** For each link, the items that have been bound for it in this call. */
export type SharedItems = Map<Link, Map<unknown, BoundRow>>;

/** The `returned` columns of the row that was stored for an item, or `undefined` if SQLite skipped it. */
export type Outcome = RawRow | undefined;

export interface Written {
  /** One for each item, if any column was wanted. */
  readonly outcomes: readonly Outcome[];
  /** Of an update or delete. */
  readonly changes: number;
}

const MOST_SHAPES = 64;

/** Binds the items of one table, and plans the statements that write them. It runs none. */
export class Writer {
  readonly binder: Binder;
  readonly kind: Write["kind"];
  readonly onConflict: ConflictStrategy | undefined;
  /** How it inserts. Absent for an update or delete. */
  readonly mode: InsertMode | undefined;
  /** The columns of an outcome: those that were wanted, then the key. None, if none was wanted. */
  readonly returned: readonly string[];
  /** The positions of the key in an outcome. */
  readonly returnedKey: readonly number[];
  readonly returnsOnlyRowId: boolean;
  /** The positions of the key in a bound row. */
  readonly key: readonly number[];
  readonly omissible: readonly number[];
  readonly encrypted: readonly number[];
  /** A writer for each link of the binder. */
  readonly linked: readonly Writer[];
  readonly #insertShapes = new Map<number | string, InsertShape>();
  #changeShape: ChangeShape | undefined;

  constructor(
    { binder, kind, onConflict }: Pick<Write, "binder" | "kind" | "onConflict">,
    wanted: readonly string[] = [],
  ) {
    const { entity, columns, links = [] } = binder;
    // REPLACE deletes a row, and its children with it, which saving a graph never does.
    if (links.length > 0 && onConflict === "REPLACE") {
      if (kind === "insert") kind = "upsert";
      onConflict = undefined;
    }
    this.binder = binder;
    this.kind = kind;
    this.onConflict = onConflict;
    this.mode = kind === "upsert" ? "UPSERT" : kind === "insert" ? (onConflict ?? "ABORT") : undefined;
    if (!this.mode && entity.key.length === 0) {
      throw new BadValue(`"${entity.table}" has no primary key to find a row by.`);
    }
    const needed = [...wanted, ...links.map((link) => link.parentColumn)];
    const locator = needed.length > 0 ? locatorOf(entity) : [];
    this.returned = [...needed, ...locator.filter((column) => !needed.includes(column))];
    this.returnedKey = locator.map((column) => this.returned.indexOf(column));
    this.returnsOnlyRowId = this.returned.every((column) => isRowId(entity, column));
    this.key = keyPositions(binder);
    this.omissible = omissibleColumns(binder);
    this.encrypted = columns.flatMap((column, position) => (column.encrypted ? position : []));
    const ownedAs = kind === "insert" ? { kind, onConflict } : { kind: "upsert" as const };
    this.linked = links.map((link) =>
      link.kind === "owned"
        ? new Writer({ binder: link.binder, ...ownedAs })
        : new Writer({ binder: link.binder, kind: "upsert" }, [link.entityColumn]),
    );
  }

  /** Takes all values out of an item, and out of its related items. */
  bind(item: unknown, shared?: SharedItems): BoundRow {
    if (typeof item !== "object" || !item || Array.isArray(item)) throw badArgument("each item", "an object", item);
    const row: BoundRow = copyBlobs(this.binder.bind(item as never));
    const { rowId } = this.binder.entity;
    if (this.mode && rowId !== "hidden" && rowId !== "none") {
      const key = row[this.key[0]!];
      // These ask for a new rowid.
      if (key === null || (rowId === "generated" && (key === 0 || key === 0n))) row[this.key[0]!] = undefined;
    }
    if (this.linked.length > 0) row.related = this.#bindRelated(item, shared ?? new Map());
    return row;
  }

  /** Encrypts bound rows and their related rows, in place. */
  async encrypt(key: Session["fieldKey"], rows: readonly BoundRow[]): Promise<void> {
    if (this.encrypted.length > 0) await convertColumns("encrypt", key, rows, this.encrypted);
    for (const [link, writer] of this.linked.entries()) await writer.encrypt(key, relatedRows(rows, link));
  }

  /** Writes the rows, but not their related rows, one to a statement. */
  planRows(rows: readonly Values[]): WritePlan<Written> {
    if (this.mode) {
      return mapPlan(combinePlans(rows.map((row) => this.planInsert(row))), (outcomes) => ({ outcomes, changes: 0 }));
    }
    return mapPlan(combinePlans(rows.map((row) => this.planChange(row))), (counts) => ({
      outcomes: counts.map((count) => (count > 0 ? [] : undefined)),
      changes: counts.reduce((sum, count) => sum + count, 0),
    }));
  }

  /** Takes one statement, except for an upsert into a full-text table. */
  planInsert(row: Values): WritePlan<Outcome> {
    const shape = this.insertShapeOf(row);
    const isVirtual = this.binder.entity.rowId === "virtual";
    if (isVirtual && shape.upserts) return this.#planVirtualUpsert(row, shape);
    const parameters = flatten([row], 0, 1, shape.given);
    if (isVirtual || this.returned.length === 0 || (this.returnsOnlyRowId && !shape.upserts)) {
      return {
        commands: [{ kind: "write", sql: shape.sql(1, false), parameters }],
        finish:
          this.returnsOnlyRowId && this.returned.length <= 1
            ? rowIdOutcome
            : (results) => this.#outcomeOf(row, results[0] as RunResult),
      };
    }
    return {
      commands: [{ kind: "returning", sql: shape.sql(1, true), parameters }],
      finish: returnedOutcome,
    };
  }

  /** Updates or deletes one row, and gives the number of changed rows. */
  planChange(row: Values): WritePlan<number> {
    return { commands: [this.changeCommand([row], 0, 1)], finish: (results) => (results[0] as RunResult).changes };
  }

  /** Updates or deletes `size` rows from `start` on. */
  changeCommand(rows: readonly Values[], start: number, size: number): Command {
    for (let at = start; at < start + size; at++) {
      const missing = this.key.findIndex((position) => (rows[at]![position] ?? null) === null);
      if (missing < 0) continue;
      const name = this.binder.entity.key[missing];
      throw asWritten(new BadValue(`the key "${name}" is missing, so there is no row to ${this.kind}.`));
    }
    const { sql, given } = this.changeShape;
    return { kind: "write", sql: sql(size), parameters: flatten(rows, start, size, given) };
  }

  get changeShape(): ChangeShape {
    const kind = this.kind === "delete" ? "delete" : "update";
    return (this.#changeShape ??= changeShape(this.binder, kind, this.onConflict));
  }

  insertShapeOf(row: Values): InsertShape {
    // Most rows leave out the key or nothing, and a number is a cheaper key than a string that has to be built.
    let absent: number | string = -1;
    for (const position of this.omissible) {
      if (row[position] === undefined) absent = absent === -1 ? position : `${absent},${position}`;
    }
    let shape = this.#insertShapes.get(absent);
    if (!shape) {
      if (this.#insertShapes.size >= MOST_SHAPES) this.#insertShapes.clear();
      this.#insertShapes.set(absent, (shape = insertShape(this.binder, this.mode!, this.returned, row)));
    }
    return shape;
  }

  /** An object that several parents refer to is bound, and so saved, once. */
  #bindRelated(item: object, shared: SharedItems): BoundRow[][] {
    return this.binder.links!.map((link, index) => {
      const known = shared.get(link) ?? new Map<unknown, BoundRow>();
      if (link.kind !== "owned") shared.set(link, known);
      return Array.from(link.items(item as never), (related) => {
        const row = known.get(related) ?? this.linked[index]!.bind(related, shared);
        if (link.kind !== "owned") known.set(related, row);
        return row;
      });
    });
  }

  /** Without RETURNING: all that is wanted is the rowid, or the table is a full-text one, which stores what it is given. */
  #outcomeOf(row: Values, { changes, lastInsertRowId }: RunResult): Outcome {
    if (changes === 0) return undefined;
    const { binder } = this;
    return this.returned.map((column) =>
      isRowId(binder.entity, column) ? lastInsertRowId : (row[positionOf(binder, column)] ?? null),
    );
  }

  /** A full-text table has no ON CONFLICT. So the row is updated if it is there, and else inserted. */
  #planVirtualUpsert(row: Values, { given }: InsertShape): WritePlan<Outcome> {
    const table = quote(this.binder.entity.table);
    const names = given.map((position) => quote(this.binder.columns[position]!.name));
    const sql =
      `INSERT INTO ${table} (${names.join(", ")}) SELECT ${repeated("?", given.length)} ` +
      `WHERE NOT EXISTS (SELECT 1 FROM ${table} WHERE rowid = ?)`;
    const insert: Command = { kind: "write", sql, parameters: flatten([row], 0, 1, [...given, ...this.key]) };
    return {
      commands: [this.changeCommand([row], 0, 1), insert],
      finish: () => this.#outcomeOf(row, { changes: 1, lastInsertRowId: row[this.key[0]!] as number | bigint }),
    };
  }
}

function rowIdOutcome(results: CommandResult[]): Outcome {
  const { changes, lastInsertRowId } = results[0] as RunResult;
  return changes > 0 ? [lastInsertRowId] : undefined;
}

function returnedOutcome(results: CommandResult[]): Outcome {
  return (results[0] as RawRow[])[0];
}

/** The rows that these parents hold under one link, each once. */
export function relatedRows(parents: readonly BoundRow[], link: number): BoundRow[] {
  return [...new Set(parents.flatMap((parent) => parent.related![link]!))];
}
