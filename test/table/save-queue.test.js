import { expect } from "chai";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { item, useShop } from "./support.js";

const NEVER = { flushAt: 1000, flushAfterMs: 60_000 };
const names = async (db) => (await db.items.all()).map(({ name }) => name);

forEachDriver("saveQueue", (driver) => {
  const open = useShop(driver);

  it("writes when enough items wait, or enough time has passed", async () => {
    const { db, statements } = await open();
    const counted = db.items.saveQueue({ ...NEVER, flushAt: 16 });
    await Promise.all(Array.from({ length: 32 }, (_, n) => counted.add(item(`n${n}`))));
    expect(statements.filter((sql) => sql.startsWith("INSERT"))).to.have.length(2);
    await db.items.saveQueue({ ...NEVER, flushAfterMs: 1 }).add(item("late"));
    expect(await db.items.count()).to.equal(33);
  });

  it("fails a bad item alone, and encrypts the others once", async () => {
    const { db } = await open();
    const queue = db.items.saveQueue(NEVER);
    const added = Promise.allSettled(["a", "b", "a", 7, "c"].map((name) => queue.add(item(name, { secret: "s" }))));
    await queue.flush();
    expect((await added).map(({ reason }) => reason?.code)).to.deep.equal([
      undefined,
      undefined,
      "CONSTRAINT",
      "BAD_VALUE",
      undefined,
    ]);
    expect((await db.items.all()).map(({ name, secret }) => name + secret)).to.deep.equal(["as", "bs", "cs"]);
  });

  it("fails alone an item that only COMMIT refuses", async () => {
    const { db } = await open();
    await db.items.save(item("a"));
    const queue = db.parts.saveQueue({ flushAt: 3 });
    const added = await Promise.allSettled([1, 99, 1].map((itemId) => queue.add({ itemId, label: "" })));
    expect(added.map(({ reason }) => reason?.constraint)).to.deep.equal([undefined, "FOREIGN_KEY", undefined]);
  });

  it("keeps the order of items, and their values as they were added", async () => {
    const { db } = await open();
    const queue = db.items.saveQueue({ flushAt: 3 });
    const row = item("", { id: 1 });
    for (const name of "abcdefg") void queue.add(Object.assign(row, { name }));
    row.name = "later";
    await queue.flush();
    expect(await names(db)).to.deep.equal(["g"]);
  });

  it("is flushed by close, and refuses items after it", async () => {
    const { db, path } = await open({ file: true });
    const queue = db.items.saveQueue({ ...NEVER, flushAt: 2 });
    const added = [..."abc"].map((name) => queue.add(item(name)));
    await db.close();
    await Promise.all(added);
    await rejection(queue.add(item("d")), "CLOSED");
    expect(await names((await open({ path })).db)).to.deep.equal(["a", "b", "c"]);
  });

  it("joins a transaction, and does not drag outside items into it", async () => {
    const { db } = await open();
    const queue = db.items.saveQueue(NEVER);
    const outside = queue.add(item("outside"));
    let escaped;
    const failed = db.withTransaction(async (tx) => {
      escaped = tx.items.saveQueue(NEVER);
      await queue.add(item("inside"));
      await escaped.add(item("through tx"));
      await queue.flush();
      expect(await names(db)).to.deep.equal(["inside", "through tx"]);
      throw Object.assign(new Error(), { code: "MINE" });
    });
    await rejection(failed, "MINE");
    await outside;
    await rejection(escaped.add(item("late")), "TRANSACTION_CLOSED");
    expect(await names(db)).to.deep.equal(["outside"]);
  });

  it("refuses senseless options", async () => {
    const { db } = await open();
    for (const options of [{ flushAt: 0 }, { flushAfterMs: -1 }, { priority: NaN }, { flushAt: "5" }]) {
      expect(() => db.items.saveQueue(options))
        .to.throw()
        .with.property("code", "BAD_VALUE");
    }
  });
});
