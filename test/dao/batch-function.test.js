import { expect } from "chai";
import { batch, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { loadBlog, post, useBlog } from "./blog.js";
import { range } from "./support.js";

forEachDriver("batch()", (driver) => {
  const open = useBlog(driver);
  const unhandled = [];
  const note = (error) => unhandled.push(error);
  beforeEach(() => process.on("unhandledRejection", note));
  afterEach(async () => {
    await new Promise(setImmediate);
    process.off("unhandledRejection", note);
    expect(unhandled.splice(0)).to.deep.equal([]);
  });

  it("gives a typed tuple of results", async () => {
    const { typed } = await loadBlog();
    expect(await typed(await open())).to.deep.equal([1, { id: 1, ...post("First") }, true]);
  });

  it("takes every kind of write, and gives what each gives alone", async () => {
    const names = range(100).map((n) => ({ name: `n${n % 90}` }));
    const planned = [
      (db) => db.authors.addAll(names),
      (db) => db.posts.saveAll(range(70).map((n) => post(`t${n}`))),
      (db) => db.posts.where({ title: "t3" }).updateAll({ stars: sql`stars + 2` }),
      (db) => db.posts.delete({ id: 2 }),
      (db) => db.posts.where({ title: "t5" }).deleteAll(),
      (db) => db.authors.rename(2, "Bo"),
      (db) => db.authors.adoptAll(2),
      (db) => db.authors.remove(range(20).map((n) => ({ id: n + 10 }))),
      (db) => db.authors.addAll([]),
    ];
    const interactive = [
      (db) => db.authors.addWithPosts({ name: "Cy", posts: [{ title: "x", stars: 1 }] }),
      (db) => db.diary.save({ id: 1, day: "Monday", secret: "hush" }),
      (db) => db.posts.saveIfAbsent(post("x"), { title: "x" }),
    ];
    for (const writes of [[], planned, [...planned, ...interactive]]) {
      const [together, apart] = [await open(), await open()];
      const expected = [];
      for (const write of writes) expected.push(await write(apart));
      expect(await batch(together, (b) => writes.map((write) => write(b)))).to.deep.equal(expected);
      expect(await together.posts.all()).to.deep.equal(await apart.posts.all());
    }
  });

  it("runs writes in the order of their calls, and settles their own promises too", async () => {
    const db = await open();
    let first;
    const results = await batch(db, (b) => {
      first = b.authors.add({ name: "Ada" });
      return [b.authors.add({ name: "Bo" }), first];
    });
    expect([results, await first]).to.deep.equal([[2, 1], 1]);
  });

  for (const [title, write, code, method] of [
    ["breaks a constraint", (b) => b.posts.save(post("x", { authorId: 9 })), "CONSTRAINT", "Blog.posts.save"],
    ["rolls back", (b) => b.authors.addOrRollBack({ name: "Ada" }), "CONSTRAINT", "AuthorDao.addOrRollBack"],
    ["cannot be bound", (b) => b.authors.addAll([{ name: "Bo" }, { name: 5 }]), "BAD_VALUE", "AuthorDao.addAll"],
    ["has no result", (b) => b.authors.rename(9, "Bo"), "EMPTY_RESULT", "AuthorDao.rename"],
    [
      "is a faulty graph",
      (b) => b.authors.addWithPosts({ name: "Bo", posts: [{ title: "x", stars: -1 }] }),
      "CONSTRAINT",
      "AuthorDao.addWithPosts",
    ],
  ]) {
    it(`writes nothing if one write ${title}, and names it`, async () => {
      const db = await open();
      async function callerOfBatch() {
        await batch(db, (b) => [b.authors.add({ name: "Ada" }), write(b), b.authors.update({ id: 1, name: "Cy" })]);
      }
      const error = await rejection(callerOfBatch(), code);
      expect(error.method).to.equal(method);
      if (code !== "BAD_VALUE") expect(error.stack).to.include("callerOfBatch");
      expect(await db.authors.names()).to.deep.equal([]);
    });
  }

  it("is part of a transaction, and fails alone in it", async () => {
    const db = await open();
    const add = (target, ...names) => batch(target, (b) => names.map((name) => b.authors.add({ name })));
    const undone = new Error("undone");
    const ended = await db
      .withTransaction(async (tx) => {
        await add(tx, "Ada");
        await rejection(add(tx, "Bo", "Ada"), "CONSTRAINT");
        await add(db, "Cy");
        expect(await tx.authors.names()).to.deep.equal(["Ada", "Cy"]);
        throw undone;
      })
      .catch((error) => error);
    expect(ended).to.equal(undone);
    expect(await db.authors.names()).to.deep.equal([]);
  });

  it("keeps its place among calls that are not awaited", async () => {
    const db = await open();
    const [, names] = await Promise.all([batch(db, (b) => [b.authors.add({ name: "Ada" })]), db.authors.names()]);
    expect(names).to.deep.equal(["Ada"]);
  });

  const ada = (b) => b.authors.add({ name: "Ada" });
  const misuses = {
    "an async callback": [async (b) => [ada(b)], /Remove `async`/],
    "an async callback that awaits": [async (b) => [await ada(b), ada(b)], /Remove `async`/],
    "an async callback that writes late": [async (b) => [await Promise.resolve(), ada(b)], /Remove `async`/],
    "a read": [(b) => [ada(b), b.authors.names()], /AuthorDao.names cannot be part/],
    "a read that is not returned": [(b) => (b.posts.count(), [ada(b)]), /Blog.posts.count cannot be part/],
    "a stream": [(b) => [ada(b), b.authors.streamNames()], /item 1 of the array is not a write/],
    "a live query": [(b) => [ada(b), b.authors.observeNames()], /item 1 of the array is not a write/],
    "a call on db": [(b, db) => [ada(b), db.authors.add({ name: "Bo" })], /AuthorDao.add was not called on `b`/],
    "a @Transaction method": [(b) => [b.authors.visit("Ada")], /cannot be part/],
    "an async method": [(b) => [b.authors.addAndRead("Ada")], /no async method/],
    "then()": [(b) => [ada(b).then(String)], /no then\(\)/],
    "exec()": [(b) => [ada(b), b.exec("DELETE FROM post")], /exec\(\) cannot be part/],
    "a write that is not returned": [(b) => (ada(b), []), /AuthorDao.add was called, but is not in the array/],
    "no array": [(b) => void ada(b), /must return an array/],
  };
  for (const [title, [callback, message]] of Object.entries(misuses)) {
    it(`refuses ${title}, and writes nothing`, async () => {
      const db = await open();
      expect(
        (
          await rejection(
            batch(db, (b) => callback(b, db)),
            "BAD_VALUE",
          )
        ).message,
      ).to.match(message);
      expect(await db.authors.names()).to.deep.equal([]);
    });
  }

  it("passes on what its callback throws, and refuses `b` afterwards", async () => {
    const db = await open();
    const thrown = new Error("mine");
    let kept;
    const failing = batch(db, (b) => {
      ada((kept = b));
      throw thrown;
    });
    expect(await failing.catch((error) => error)).to.equal(thrown);
    await rejection(ada(kept), "TRANSACTION_CLOSED");
    await rejection(batch(db, [ada]), "BAD_VALUE");
    expect(await ada(db)).to.equal(1);
  });
});
