import { expect } from "chai";
import { Room } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { loadFixture } from "../support/program.js";

const account = (name, more) => ({ name, balance: 5, ...more });

forEachDriver("compiled writes", (driver) => {
  let fixture, db, accounts;

  beforeEach(async () => {
    fixture = await loadFixture("writes");
    db = await Room.inMemoryDatabaseBuilder(fixture.Bank).driver(driver).build();
    accounts = db.accounts;
  });
  afterEach(() => db.close());

  const names = async () => (await accounts.all()).map(({ name }) => name);

  it("tells the overloads of a generic base apart", async () => {
    expect(await accounts.insert(account("a"))).to.equal(1);
    expect(await accounts.insert([account("b", { id: 0 }), account("c", { id: 7 })])).to.deep.equal([2, 7]);
    expect(await accounts.insert(account("d", { id: null }), account("e"))).to.deep.equal([8, 9]);
    expect(await accounts.insert([])).to.deep.equal([]);
    const [first, second] = await accounts.all();
    expect([await accounts.update(first), await accounts.update([first, second, { ...first, id: 99 }])]).to.deep.equal([
      1, 2,
    ]);
    expect(await accounts.delete(first, second, first)).to.equal(2);
  });

  it("takes defaults on insert, and writes an absent property as NULL on update", async () => {
    expect(await accounts.open({ name: "a" })).to.deep.equal({ id: 1, name: "a", balance: 10, remark: "none" });
    await accounts.rename({ id: 1, name: "b", balance: 999 });
    expect(await accounts.annotate({ id: 1 })).to.equal(1);
    expect(await accounts.all()).to.deep.equal([{ id: 1, name: "b", balance: 10, remark: undefined }]);
    await rejection(accounts.rename({ name: "c" }), "BAD_VALUE");
    expect(await accounts.deleteNamed({ name: "b" })).to.equal(1);
  });

  it("writes all of 100,000 rows or none", async () => {
    const rows = Array.from({ length: 100_000 }, (_, index) => account(`n${index}`));
    const archive = await Room.inMemoryDatabaseBuilder(fixture.Archive).driver(driver).build();
    const error = await rejection(archive.accounts.insert([...rows, account("n0")]), "CONSTRAINT");
    expect(error.constraint).to.equal("UNIQUE");
    expect(await archive.accounts.all()).to.deep.equal([]);
    await archive.close();
  });

  it("lines keys up with the input when rows are ignored", async () => {
    const keys = await accounts.openMissing(["a", "b", "a", "c", "b"].map((name) => ({ name })));
    const stored = new Map((await accounts.all()).map(({ id, name }) => [name, id]));
    expect(keys).to.deep.equal([stored.get("a"), stored.get("b"), -1, stored.get("c"), -1]);
    const cards = ["x", "x", "y"].map((code) => ({ code, accountId: 1 }));
    expect(await db.other.addCards(...cards)).to.deep.equal(["x", null, "y"]);
  });

  it("upserts by key alone, and keeps the children", async () => {
    await accounts.insert(account("a"), account("b"));
    await db.other.addCards({ code: "x", accountId: 1 });
    expect(await accounts.upsert(account("z", { id: 1 }))).to.include({ id: 1, name: "z" });
    expect(await db.other.cards()).to.deep.equal([{ code: "x", accountId: 1, label: "X" }]);
    await rejection(accounts.upsert(account("b")), "CONSTRAINT");
    const rate = { source: "NOK", target: "EUR" };
    expect(
      await db.other.putRates([
        { ...rate, factor: 1 },
        { ...rate, factor: 0.5 },
      ]),
    ).to.deep.equal([rate, rate]);
  });

  it("keeps a full-text index in step under REPLACE", async () => {
    await accounts.insert(account("old"), account("kept"));
    await accounts.replace({ id: 1, name: "new" });
    await accounts.replace({ name: "kept" });
    expect([await accounts.search("old"), await accounts.search("new OR kept")]).to.deep.equal([[], ["new", "kept"]]);
    await db.exec("INSERT INTO account_search (account_search, rank) VALUES ('integrity-check', 1)");
  });

  it("writes and searches a full-text table of its own", async () => {
    const memo = { body: "call the bank", at: new Date(1000) };
    expect(await db.other.addMemo(memo)).to.equal(1);
    expect(await db.other.memos("bank")).to.deep.equal([{ id: 1, ...memo }]);
  });

  it("returns the rowid of the row that a query inserted or updated, and RETURNING rows", async () => {
    expect([await accounts.touch("a"), await accounts.touch("b"), await accounts.touch("a")]).to.deep.equal([1, 2, 1]);
    expect(await accounts.double()).to.deep.equal(
      new Map([
        ["a", 22],
        ["b", 20],
      ]),
    );
  });

  it("runs a @Transaction method as a whole", async () => {
    await accounts.insert(account("a"), account("b"));
    expect((await db.transfers.transfer(1, 2, 3)).map(({ balance }) => balance)).to.deep.equal([2, 8]);
    expect((await rejection(db.transfers.transfer(1, 2, 3), "CONSTRAINT")).constraint).to.equal("CHECK");
    expect((await accounts.all()).map(({ balance }) => balance)).to.deep.equal([2, 8]);
    expect(db.transfers.attempts).to.equal(2);
    expect(db.transfers).to.be.instanceOf(fixture.TransferDao).and.instanceOf(fixture.TransferDao_Impl);
  });

  it("binds a DAO to the transaction that it came from", async () => {
    const failing = db.withTransaction(async (tx) => {
      await tx.accounts.insert(account("a"));
      await tx.accounts.insert(account("a"));
    });
    await rejection(failing, "CONSTRAINT");
    expect(await names()).to.deep.equal([]);
  });
});
