import { expect } from "chai";
import { batch } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { useBlog } from "./blog.js";

forEachDriver("without AsyncLocalStorage", (driver) => {
  const open = useBlog(driver);
  const { getBuiltinModule } = process;
  beforeEach(() => {
    process.getBuiltinModule = (name) => (name === "node:async_hooks" ? undefined : getBuiltinModule(name));
  });
  afterEach(() => {
    process.getBuiltinModule = getBuiltinModule;
  });

  it("methods with #private names work on tx and in a batch, where functions show no source", async () => {
    const db = await open();
    const { toString } = Function.prototype;
    // oxlint-disable-next-line no-extend-native -- As on Hermes.
    Function.prototype.toString = () => "function () { [bytecode] }";
    try {
      const failing = db.withTransaction(async (tx) => {
        await tx.addTwoGuests();
        expect([tx.guests, await tx.authors.names()]).to.deep.equal([2, ["Guest 1", "Guest 2"]]);
        await tx.authors.add({ name: "Guest 1" });
      });
      await rejection(failing, "CONSTRAINT");
      await batch(db, (b) => [b.addGuest()]);
    } finally {
      // oxlint-disable-next-line no-extend-native
      Function.prototype.toString = toString;
    }
    expect([db.guests, await db.authors.names()]).to.deep.equal([3, ["Guest 3"]]);
  });

  it("a @Transaction body sets the fields of its DAO", async () => {
    const { authors } = await open();
    await Promise.all([authors.visit("Ada"), authors.visit("Bo")]);
    await rejection(authors.visit("Ada"), "CONSTRAINT");
    expect([authors.visits, authors.last, await authors.names()]).to.deep.equal([5, "Bo", ["Ada", "Bo"]]);
  });
});
