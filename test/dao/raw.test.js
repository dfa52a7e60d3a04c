import { expect } from "chai";
import { sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { collect, item, useShop } from "../table/support.js";

forEachDriver("@RawQuery", (driver) => {
  const open = useShop(driver);
  let db;
  beforeEach(async () => {
    ({ db } = await open());
    await db.dao.add([item("a"), item("b; -- c")]);
  });

  it("maps by name, in any order and case, and lets an optional column be missing", async () => {
    const [row] = await db.dao.raw({
      sql: "SELECT 0 AS extra, id AS ID, name, 'second' AS name FROM item WHERE id = ?",
      parameters: [1],
    });
    expect([row.id, row.name, row.note]).to.deep.equal([1, "a", undefined]);
  });

  it("names a missing column", async () => {
    const error = await rejection(db.dao.raw(sql`SELECT id FROM item`), "BAD_VALUE");
    expect(error.message).to.match(/^ShopDao.raw: .*no column "name"/);
  });

  it("refuses what is not SQL with values", async () => {
    for (const query of [undefined, "SELECT 1", { sql: "SELECT 1" }, { sql: "SELECT ?", parameters: [undefined] }]) {
      await rejection(db.dao.raw(query), "BAD_VALUE");
    }
  });

  it("undoes a write whose rows do not fit", async () => {
    await rejection(db.dao.raw(sql`DELETE FROM item RETURNING id`), "BAD_VALUE");
    expect(await db.items.count()).to.equal(2);
  });

  it("streams and pages any SELECT", async () => {
    const query = sql`WITH n AS (SELECT * FROM item) SELECT 1 AS "0", 2 AS __proto__, name AS NAME, 3 AS name FROM n
      WHERE id > ${0} AND name <> '; --' ORDER BY id DESC; -- the end`;
    const expected = [{ name: "b; -- c" }, { name: "a" }];
    expect(await collect(db.dao.rawEach(query))).to.deep.equal(expected);
    expect(await db.dao.rawPages(query).load({ offset: 1, limit: 5 })).to.deep.equal({
      items: [expected[1]],
      total: 2,
    });
    expect(await collect(db.dao.rawEach(sql`SELECT name FROM item WHERE 0`))).to.deep.equal([]);
  });
});
