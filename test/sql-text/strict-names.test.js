import { join } from "node:path";
import { expect } from "chai";
import { Room, sql } from "ts-room";
import { sqlite3 } from "ts-room/sqlite3";
import { textToRun } from "../../dist/runtime/sql-text/fragment.js";
import { openDirectly } from "../support/direct.js";
import { rejection } from "../support/errors.js";
import { temporaryFolder } from "../support/files.js";
import { compileProgram } from "../support/program.js";

const PROGRAM = `
import { RoomDatabase, type Table } from "ts-room";

/** @Entity */
export interface Item {
  /** @PrimaryKey */
  order: number;
  group: string;
  /** @ColumnInfo({ name: "a\`b" }) */
  odd: number;
}

/** @Dao */
export interface ItemDao {
  /** @Query('DELETE FROM Item WHERE "group" <> :keep') */
  purge(keep: string): Promise<number>;
  /** @Query("SELECT * FROM Item") */
  all(): Promise<Item[]>;
  /** @Query('SELECT * FROM (SELECT length("group"), "a\`b" FROM Item)') */
  lengths(): Promise<{ 'length("group")': number; "a\`b": number }[]>;
  /** @Insert */
  add(item: Item): Promise<Item>;
  /** @Update */
  update(item: Item): Promise<number>;
  /** @Delete */
  remove(item: Item): Promise<number>;
}

/** @Database({ version: 1 }) */
export abstract class Store extends RoomDatabase<[Item]> {
  abstract readonly dao: ItemDao;
  abstract readonly items: Table<Item>;
}`;

// Of the drivers, only sqlite3 is built to read an unknown double-quoted name as a string.
describe("a column that is renamed behind the back of running code", () => {
  const item = { order: 1, group: "kept", odd: 2 };
  let db, other;
  before(async () => {
    const { Store } = await compileProgram(PROGRAM);
    const path = join(temporaryFolder(), "store.db");
    db = await Room.databaseBuilder(Store, path).driver(sqlite3()).build();
    other = openDirectly(path);
    await db.dao.add(item);
  });
  after(() => Promise.all([db.close(), other.close()]));

  it("is found under its own name until then, and stored in double quotes", async () => {
    expect(await db.dao.all()).to.deep.equal([item]);
    expect(await db.dao.lengths()).to.deep.equal([{ 'length("group")': 4, "a`b": 2 }]);
    const [{ sql: stored }] = await other.all("SELECT sql FROM sqlite_master WHERE name = 'Item'");
    expect(stored).to.include('"group" TEXT NOT NULL');
  });

  it("is an error in every statement, and never a string", async () => {
    await other.all('ALTER TABLE Item RENAME "group" TO team');
    await other.all('ALTER TABLE Item RENAME "order" TO position');
    for (const call of [
      () => db.dao.purge("kept"),
      () => db.dao.all(),
      () => db.dao.lengths(),
      () => db.dao.update(item),
      () => db.dao.remove(item),
      () => db.items.where({ group: "other" }).deleteAll(),
      () => db.items.where(sql`${sql.id("group")} <> ${"kept"}`).deleteAll(),
      () => db.exec(sql`DELETE FROM Item WHERE ${sql.id("group")} <> ${"kept"}`),
    ]) {
      expect((await rejection(call(), "SQL")).message, `${call}`).to.match(/no such column/);
    }
    expect(await other.all("SELECT team FROM Item")).to.deep.equal([{ team: "kept" }]);
  });
});

describe("the text that is run for a fragment", () => {
  const a = sql.id("a");

  it("has each sql.id in backticks, and the rest as it was written", () => {
    expect(textToRun(sql`SELECT ${a}, -${a} AS b FROM t WHERE ${sql`${a} <> "text"`} ORDER BY ${a}`)).to.equal(
      'SELECT `a`, -`a` AS b FROM t WHERE `a` <> "text" ORDER BY `a`',
    );
  });

  it("keeps the spelling that names a result column, or is stored", () => {
    for (const statement of [
      sql`SELECT max(${a}), 1 IS DISTINCT FROM ${a}, (SELECT 1 WHERE ${a}) FROM t`,
      sql`DELETE FROM t RETURNING ${a} + 1`,
      sql`CREATE TABLE t (${a})`,
    ]) {
      expect(textToRun(statement)).to.equal(statement.sql);
    }
  });
});
