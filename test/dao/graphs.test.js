import { expect } from "chai";
import { writeAll, writeOne } from "../../dist/runtime/dao/index.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { binderOf, range, returningKey, useDatabase, writeOf } from "./support.js";

const KEY = "id INTEGER PRIMARY KEY AUTOINCREMENT";
const DDL = `
  CREATE TABLE author (${KEY}, name TEXT NOT NULL);
  CREATE TABLE post (${KEY}, title TEXT NOT NULL UNIQUE, authorId INTEGER REFERENCES author);
  CREATE TABLE comment (${KEY}, postId INTEGER NOT NULL REFERENCES post ON DELETE CASCADE, text TEXT NOT NULL);
  CREATE TABLE vote (commentId INTEGER NOT NULL REFERENCES comment, voter TEXT);
  CREATE TABLE tag (${KEY}, label TEXT NOT NULL);
  CREATE TABLE post_tag (postId INTEGER REFERENCES post, tagId INTEGER REFERENCES tag);`;

const link = (kind, property, binder, parentColumn, entityColumn, junction) => ({
  kind,
  items: (parent) => [parent[property] ?? []].flat(),
  binder,
  parentColumn,
  entityColumn,
  junction,
});
const vote = binderOf("vote", "commentId voter", { key: [], rowId: "hidden" });
const comment = { ...binderOf("comment", "id postId text"), links: [link("owned", "votes", vote, "id", "commentId")] };
const post = {
  ...binderOf("post", "id title authorId?"),
  links: [
    link("owned", "comments", comment, "id", "postId"),
    link("referenced", "author", binderOf("author", "id name"), "authorId", "id"),
    link("junction", "tags", binderOf("tag", "id label"), "id", "id", {
      table: "post_tag",
      parentColumn: "postId",
      entityColumn: "tagId",
    }),
  ],
};
const write = (kind, onConflict) =>
  writeOf(kind, post, {
    onConflict,
    ...(kind === "update" ? { counts: true } : { returning: returningKey("id", -1) }),
  });
const full = (title) => ({
  title,
  author: { name: `by ${title}` },
  comments: [{ text: `on ${title}`, votes: [{ voter: `for ${title}` }] }],
  tags: [{ label: `about ${title}` }],
});
const JOINED = `SELECT title, name, text, voter, label FROM post p JOIN author a ON a.id = authorId
  JOIN comment c ON c.postId = p.id JOIN vote ON commentId = c.id
  JOIN post_tag j ON j.postId = p.id JOIN tag t ON t.id = tagId ORDER BY p.id`;
const joined = (title) => [title, `by ${title}`, `on ${title}`, `for ${title}`, `about ${title}`];
const COUNTS = `SELECT ${["author", "post", "comment", "vote", "tag", "post_tag"].map((name) => `(SELECT count(*) FROM ${name})`)}`;

forEachDriver("saving a graph", (driver) => {
  const open = useDatabase(driver);

  it("passes generated keys down and up, a level at a time", async () => {
    const { session, rows, statements } = await open(DDL);
    const titles = range(128).map((n) => `p${n}`);
    expect(await writeAll(session, write("insert"), titles.map(full))).to.deep.equal(range(128).map((n) => n + 1));
    expect(statements.filter((sql) => sql.startsWith("INSERT"))).to.have.length(12);
    expect(await rows(JOINED)).to.deep.equal(titles.map(joined));
  });

  it("saves an object that several parents share once", async () => {
    const { session, rows } = await open(DDL);
    const [author, tag] = [{ name: "a" }, { label: "t" }];
    await writeAll(
      session,
      write("insert"),
      ["x", "y"].map((title) => ({ title, author, tags: [tag, tag] })),
    );
    expect(await rows(COUNTS)).to.deep.equal([[1, 2, 0, 0, 1, 2]]);
  });

  it("skips all that hangs on an ignored root", async () => {
    const { session, rows } = await open(DDL);
    const keys = await writeAll(session, write("insert", "IGNORE"), ["a", "b", "a", "c", "b"].map(full));
    expect(keys.map((key) => key > 0)).to.deep.equal([true, true, false, true, false]);
    expect(await rows(JOINED)).to.deep.equal(["a", "b", "c"].map(joined));
    expect(await rows(COUNTS)).to.deep.equal([[3, 3, 3, 3, 3, 3]]);
  });

  it("skips all that hangs on a root that an update does not find", async () => {
    const { session, rows } = await open(`${DDL} INSERT INTO post (title) VALUES ('old')`);
    expect(
      await writeAll(session, write("update"), [
        { id: 9, ...full("lost") },
        { id: 1, ...full("a") },
      ]),
    ).to.equal(1);
    expect(await rows(JOINED)).to.deep.equal([joined("a")]);
    expect(await rows(COUNTS)).to.deep.equal([[1, 1, 1, 1, 1, 1]]);
  });

  for (const [kind, onConflict] of [["insert", "REPLACE"], ["upsert"], ["update"], ["update", "REPLACE"]]) {
    it(`deletes no row and doubles no link under ${onConflict ?? "a plain"} ${kind}`, async () => {
      const { session, rows } = await open(DDL);
      await writeOne(session, write("insert"), { ...full("a"), comments: [{ text: "one" }, { text: "two" }] });
      const changed = {
        id: 1,
        title: "b",
        authorId: 1,
        comments: [{ id: 2, text: "2" }, { text: "3" }],
        tags: [{ id: 1, label: "l" }],
      };
      await writeOne(session, write(kind, onConflict), changed);
      expect((await rows("SELECT text FROM comment WHERE postId = 1")).flat()).to.deep.equal(["one", "2", "3"]);
      expect(await rows(COUNTS)).to.deep.equal([[1, 1, 3, 0, 1, 1]]);
    });
  }

  it("writes nothing when a child fails", async () => {
    const { session, rows } = await open(DDL);
    const twice = [
      { id: 1, text: "a" },
      { id: 1, text: "b" },
    ];
    await rejection(writeOne(session, write("insert"), { ...full("a"), comments: twice }), "CONSTRAINT");
    await rejection(writeOne(session, write("insert"), { ...full("a"), comments: [7] }), "BAD_VALUE");
    expect(await rows(COUNTS)).to.deep.equal([[0, 0, 0, 0, 0, 0]]);
  });
});
