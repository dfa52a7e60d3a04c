import { expect } from "chai";
import { sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { collect, item, useShop } from "../table/support.js";

const many = (count) => Array.from({ length: count }, (_, n) => item(`n${n + 1}`));

forEachDriver("a stream", (driver) => {
  const open = useShop(driver);

  for (const file of [false, true]) {
    it(`loads relations by the chunk, and allows writes in its loop, ${file ? "on a file" : "in memory"}`, async () => {
      const { db, statements } = await open({ file });
      const ids = await db.dao.add(many(3000));
      await db.parts.saveAll(ids.map((itemId) => ({ itemId, label: `p${itemId}` })));
      statements.length = 0;
      let count = 0;
      for await (const { item, parts } of db.dao.each(0)) {
        expect(parts.map(({ label }) => label)).to.deep.equal([`p${++count}`]);
        if (count % 1000 === 0) await db.stock.save({ store: item.name, sku: 1n, amount: 1 });
      }
      expect(count).to.equal(3000);
      expect(statements.length).to.be.below(200);
    });
  }

  it("can be left early, and looped over again", async () => {
    const { db } = await open({ file: true });
    await db.dao.add(many(3000));
    const stream = db.dao.each(1);
    for await (const { item } of stream) if (item.id === 5) break;
    await db.items.where(sql`id > 3`).deleteAll();
    expect((await collect(stream)).map(({ item }) => item.id)).to.deep.equal([2, 3]);
    await rejection(collect(db.dao.each("x")), "BAD_VALUE");
  });
});

forEachDriver("a PagingSource", (driver) => {
  const open = useShop(driver);

  it("pages within the query's own order and limit", async () => {
    const { db } = await open();
    await db.dao.add(many(10));
    const { load } = db.dao.newest([9], 5);
    expect(await load({ offset: 0, limit: 2 })).to.deep.equal({ items: ["n10", "n8"], total: 5 });
    expect(await load({ offset: 4, limit: 3 })).to.deep.equal({ items: ["n5"], total: 5 });
    expect(await load({ offset: 9, limit: 3 })).to.deep.equal({ items: [], total: 5 });
    expect(await load({ offset: 0, limit: 0 })).to.deep.equal({ items: [], total: 5 });
  });

  it("refuses a bad range", async () => {
    const { db } = await open();
    for (const range of [
      undefined,
      {},
      { offset: -1, limit: 1 },
      { offset: 0, limit: 1.5 },
      { offset: "0", limit: 1 },
    ]) {
      await rejection(db.dao.pages().load(range), "BAD_VALUE");
      await rejection(collect(db.dao.pages().observe(range)), "BAD_VALUE");
    }
  });

  it("takes the page and the total from one state", async () => {
    const { db } = await open({ file: true });
    const rounds = many(30).map((row) =>
      Promise.all([db.dao.pages().load({ offset: 0, limit: 99 }), db.items.save(row)]),
    );
    for (const [{ items, total }] of await Promise.all(rounds)) expect(items).to.have.length(total);
  });
});
