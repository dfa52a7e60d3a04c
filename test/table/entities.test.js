import { expect } from "chai";
import { contains, gt, oneOf, Room } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { compileProgram } from "../support/program.js";

const PROGRAM = `
import { RoomDatabase, type Table, type TypeConverter } from "ts-room";

export class Money {
  constructor(readonly cents: number) {}
}

/** @Entity({ tableName: "select" }) */
export class Account {
  /** @PrimaryKey */
  readonly code: string;
  private held: Money;
  /** @Json */
  options: { level: number } = { level: 0 };
  c0 = 0;
  /** @ColumnInfo({ generated: "held * 2" }) */
  twice = 0;
  constructor(code: string, held: Money) {
    this.code = code;
    this.held = held;
  }
}

/** @Entity({ primaryKeys: ["x", "y"] }) */
export interface Cell {
  /** @Embedded */
  at: { x: number; y: number };
  bytes: Uint8Array;
}

/** @Entity({ primaryKeys: [] }) */
export interface Log {
  text: string;
}

/** @Fts5 */
export interface Page {
  /** @PrimaryKey */
  rowid: number;
  text: string;
}

/** @Database({ version: 1 }) */
export abstract class Kinds extends RoomDatabase<[Account, Cell, Log, Page]> {
  /** @TypeConverter */
  static money: TypeConverter<Money, number> = { toColumn: (money) => money.cents, fromColumn: (cents) => new Money(cents) };
  abstract readonly accounts: Table<Account>;
  abstract readonly cells: Table<Cell>;
  abstract readonly logs: Table<Log>;
  abstract readonly pages: Table<Page, "rowid">;
}`;

let compiled;

forEachDriver("a Table", (driver) => {
  let db, Account, Kinds, Money;
  before(async () => ({ Account, Kinds, Money } = await (compiled ??= compileProgram(PROGRAM))));
  beforeEach(async () => (db = await Room.inMemoryDatabaseBuilder(Kinds).driver(driver).build()));
  afterEach(() => db.close());

  it("serves a class with a text key, a converter, JSON and a generated column", async () => {
    const { accounts } = db;
    const [saved] = await accounts.saveAll([new Account("b", new Money(5)), new Account("a", new Money(9))]);
    expect(saved).to.be.instanceOf(Account).and.include({ twice: 10 });
    expect(await accounts.find("b")).to.deep.equal(saved);
    expect((await accounts.where({ held: gt(new Money(5)), options: { level: 0 } }).first()).code).to.equal("a");
    expect((await accounts.orderBy("c0", "desc").limit(2).last()).code).to.equal("b");
    expect(await accounts.max("held"))
      .to.be.instanceOf(Money)
      .and.include({ cents: 9 });
    await rejection(accounts.where({ options: { level: gt(0) } }).all(), "BAD_VALUE");
    await rejection(accounts.updateAll({ twice: 1 }), "BAD_VALUE");
  });

  it("finds by an embedded key, and filters by blobs", async () => {
    const cell = await db.cells.save({ at: { x: 1, y: 2 }, bytes: Uint8Array.of(7) });
    expect([await db.cells.find({ x: 1, y: 2 }), await db.cells.find({ at: cell.at })]).to.deep.equal([cell, cell]);
    expect(await db.cells.where({ bytes: Uint8Array.of(7), at: oneOf([cell.at]) }).count()).to.equal(1);
    expect(await db.cells.delete(cell)).to.equal(true);
  });

  it("keeps the rows of an entity without a key in the order of their arrival", async () => {
    const rows = [..."babab"].map((text) => ({ text }));
    expect(await db.logs.saveAll(rows)).to.deep.equal(rows);
    expect(await db.logs.distinct().count()).to.equal(2);
    expect(await db.logs.limit(2).deleteAll()).to.equal(2);
    expect(await db.logs.all()).to.deep.equal(rows.slice(2));
    await rejection(db.logs.find(1), "BAD_VALUE");
    await rejection(db.logs.delete(rows[0]), "BAD_VALUE");
  });

  it("serves a full-text table", async () => {
    const page = await db.pages.save({ text: "old" });
    expect(await db.pages.save({ ...page, text: "new" })).to.deep.equal({ rowid: 1, text: "new" });
    expect(
      await db.pages
        .where({ text: contains("ew") })
        .limit(1)
        .updateAll({ text: "newer" }),
    ).to.equal(1);
    expect(await db.pages.live().get()).to.deep.equal([await db.pages.find(1)]);
    expect(await db.pages.delete(page)).to.equal(true);
  });
});
