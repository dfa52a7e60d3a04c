import { expect } from "chai";
import { Kysely, sql } from "kysely";
import { kyselyOf, roomDialect } from "ts-room/kysely";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { collect, useShop } from "../table/support.js";

const stock = (store) => ({ store, sku: 1n, amount: 1 });
const mine = () => Object.assign(new Error(), { code: "MINE" });

forEachDriver("ts-room/kysely", (driver) => {
  const open = useShop(driver);
  let db, kysely;
  const put = (runner, store) => runner.insertInto("stock").values(stock(store)).execute();
  const stores = async () => (await db.stock.all()).map(({ store }) => store).join("");
  beforeEach(async () => {
    ({ db } = await open());
    kysely = kyselyOf(db);
  });

  it("reads, writes, counts and streams", async () => {
    const row = { name: "a", order: 1, size: "Small" };
    expect(await kysely.insertInto("item").values(row).executeTakeFirst()).to.include({
      insertId: 1n,
      numInsertedOrUpdatedRows: 1n,
    });
    expect(await kysely.updateTable("item").set({ order: 2 }).returning("order").execute()).to.deep.equal([
      { order: 2 },
    ]);
    expect(await collect(kysely.selectFrom("item").select("name").stream())).to.deep.equal([{ name: "a" }]);
    await rejection(kysely.insertInto("item").values(row).execute(), "CONSTRAINT");
    expect((await sql`DELETE FROM item`.execute(kysely)).numAffectedRows).to.equal(1n);
    expect((await kysely.introspection.getTables()).map(({ name }) => name)).to.include("stock");
    await kysely.destroy();
    expect(await stores()).to.equal("");
  });

  it("is seen by live queries", async () => {
    for await (const rows of db.stock.live()) {
      if (rows.length > 0) break;
      await put(kysely, "a");
    }
    expect(await stores()).to.equal("a");
  });

  it("joins withTransaction, where its own transaction is a savepoint", async () => {
    const outer = db.withTransaction(async (tx) => {
      await put(kysely, "a");
      await put(new Kysely({ dialect: roomDialect(tx) }), "b");
      await rejection(
        kysely.transaction().execute((trx) => put(trx, "c").then(() => Promise.reject(mine()))),
        "MINE",
      );
      expect(await stores()).to.equal("ab");
      throw mine();
    });
    await rejection(outer, "MINE");
    expect(await stores()).to.equal("");
  });

  it("lets DAOs join its transaction, and keeps others out", async () => {
    let opened;
    const outsider = new Promise((resolve) => (opened = resolve)).then(() => db.stock.save(stock("z")));
    const failing = kysely
      .transaction()
      .setIsolationLevel("serializable")
      .execute(async (trx) => {
        opened();
        await put(trx, "a");
        await db.withTransaction(() => db.stock.save(stock("b")));
        await put(kysely, "c");
        expect(await stores()).to.equal("abc");
        throw mine();
      });
    await Promise.all([rejection(failing, "MINE"), outsider]);
    await kysely.transaction().execute((trx) => put(trx, "d"));
    expect(await stores()).to.equal("dz");
  });

  it("has controlled transactions with savepoints", async () => {
    const trx = await kysely.startTransaction().execute();
    await put(trx, "a");
    const first = await trx.savepoint("first").execute();
    await put(first, "b");
    await put(await first.savepoint("second").execute(), "c");
    await first.rollbackToSavepoint("first").execute();
    await put(first, "d");
    await first.releaseSavepoint("first").execute();
    await rejection(first.releaseSavepoint("second").execute(), "SQL");
    await put(await trx.savepoint("left open").execute(), "e");
    await trx.commit().execute();
    expect(await stores()).to.equal("ade");
  });

  it("reports a failed COMMIT, and stays usable", async () => {
    const orphan = (trx) => trx.insertInto("part").values({ itemId: 9, label: "" }).execute();
    await rejection(kysely.transaction().execute(orphan), "CONSTRAINT");
    await put(kysely, "a");
    expect(await stores()).to.equal("a");
  });
});
