import { expect } from "chai";
import { RoomError, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { post, useBlog } from "./blog.js";

async function drain(iterable) {
  for await (const _ of iterable);
}

/** A driver as somebody else might write it, whose errors have only a code and the engine's words. */
function plainErrors(driver) {
  const plain = (error) => {
    throw new RoomError(error.code, `ENGINE_ERROR: ${error.message}: SQLITE_CONSTRAINT`);
  };
  return {
    name: "plain",
    async open(...args) {
      const connection = await driver.open(...args);
      const wrap =
        (member) =>
        async (...values) => {
          try {
            return await member.apply(connection, values);
          } catch (error) {
            return plain(error);
          }
        };
      return new Proxy(connection, {
        get(_, name) {
          const member = connection[name];
          if (typeof member !== "function") return member;
          return /^(write|query)/.test(name) ? wrap(member) : member.bind(connection);
        },
      });
    },
  };
}

const constraints = [
  [(db) => db.authors.add({ name: "Ada" }), "AuthorDao.add", "UNIQUE", "author", ["name"]],
  [(db) => db.posts.save(post("First")), "Blog.posts.save", "UNIQUE", "post", ["authorId", "title"]],
  [
    (db) => db.diary.saveAll([1, 2].map((id) => ({ id, day: "x", secret: null }))),
    "Blog.diary.saveAll",
    "UNIQUE",
    "odd.name",
    ["a.b"],
  ],
  [(db) => db.posts.updateAll({ title: sql`NULL` }), "Blog.posts.updateAll", "NOT_NULL", "post", ["title"]],
  [(db) => db.posts.save(post("x", { stars: -1 })), "Blog.posts.save", "CHECK", "post", ["title", "stars"]],
  [
    (db) => db.posts.saveQueue({ flushAt: 1 }).add(post("x", { authorId: 9 })),
    "Blog.posts.saveQueue",
    "FOREIGN_KEY",
    "post",
    ["authorId"],
  ],
  [(db) => db.authors.adoptAll(9), "AuthorDao.adoptAll", "FOREIGN_KEY", "post", ["authorId"]],
  [(db) => db.authors.remove([{ id: 1 }]), "AuthorDao.remove", "FOREIGN_KEY", "post", ["authorId"]],
  [(db) => db.authors.raw(sql`UPDATE author SET id = 7`), "AuthorDao.raw", "FOREIGN_KEY", "post", ["authorId"]],
  [
    (db) => db.authors.addWithPosts({ name: "Bo", posts: [{ title: "x", stars: -1 }] }),
    "AuthorDao.addWithPosts",
    "CHECK",
    "post",
    ["title", "stars"],
  ],
  [(db) => db.authors.visit("Ada"), "AuthorDao.add", "UNIQUE", "author", ["name"]],
  [(db) => db.exec("INSERT INTO author (name) VALUES ('Ada')"), undefined, "UNIQUE", "author", ["name"]],
];

const badValues = [
  [(db) => db.authors.add({ name: 5 }), "AuthorDao.add", "write"],
  [(db) => db.authors.byId("1"), "AuthorDao.byId", "write"],
  [(db) => db.authors.raw(5), "AuthorDao.raw", "write"],
  [(db) => db.posts.where({ stars: "many" }).all(), "Blog.posts.all", "write"],
  [(db) => db.posts.limit(-1).deleteAll(), "Blog.posts.deleteAll", "write"],
  [(db) => db.posts.find(undefined), "Blog.posts.find", "write"],
  [(db) => db.authors.byId(1), "AuthorDao.byId", "read"],
  [(db) => drain(db.authors.streamNames()), "AuthorDao.streamNames", "read"],
  [(db) => db.authors.observeNames().get(), "AuthorDao.observeNames", "read"],
  [(db) => db.posts.first(), "Blog.posts.first", "read"],
  [(db) => db.diary.all(), "Blog.diary.all", "read"],
];

forEachDriver("a RoomError", (driver) => {
  const open = useBlog(driver);
  async function filled(own) {
    const db = await open(own);
    await db.authors.add({ name: "Ada" });
    await db.posts.save(post("First"));
    return db;
  }
  async function usersOwnFunction(db, call) {
    await call(db);
  }

  for (const [title, own] of [
    ["its own driver", driver],
    ["a driver that gives only a message", plainErrors(driver)],
  ]) {
    it(`names the method, table and columns of a constraint, on ${title}`, async () => {
      const db = await filled(own);
      for (const [call, ...expected] of constraints) {
        const { method, constraint, table, columns, stack } = await rejection(usersOwnFunction(db, call), "CONSTRAINT");
        expect([method, constraint, table, columns], String(call)).to.deep.equal(expected);
        expect(stack, String(call)).to.include("usersOwnFunction");
      }
    });
  }

  it("tells whether a bad value was read or written", async () => {
    const db = await filled();
    await db.exec(
      `UPDATE author SET name = x'00'; UPDATE post SET stars = 'many'; INSERT INTO "odd.name" VALUES (1, 'x', 'plain')`,
    );
    for (const [call, ...expected] of badValues) {
      const { method, direction, stack } = await rejection(usersOwnFunction(db, call), "BAD_VALUE");
      expect([method, direction], String(call)).to.deep.equal(expected);
      expect(stack, String(call)).to.include("usersOwnFunction");
    }
  });

  it("names the method and the caller of any other failure", async () => {
    const db = await filled();
    const check = async (call, code, method) => {
      const error = await rejection(usersOwnFunction(db, call), code);
      expect(error.method).to.equal(method);
      expect(error.stack).to.include("usersOwnFunction").and.include(error.message);
    };
    await check(() => db.authors.byId(9), "EMPTY_RESULT", "AuthorDao.byId");
    await db.exec("DROP TABLE post");
    await check(() => db.posts.count(), "SQL", "Blog.posts.count");
    await check(() => drain(db.posts.stream()), "SQL", "Blog.posts.stream");
    await db.close();
    await check(() => db.authors.names(), "CLOSED", "AuthorDao.names");
  });
});
