import { expect } from "chai";
import { Room, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { loadFixture } from "../support/program.js";

const book = (title, ...tags) => ({ title, cover: null, tags: tags.map((name) => ({ name })) });
const outline = ({ author, books }) => [
  author.name,
  books.map(({ title, tags }) => [title, ...tags.map(({ name }) => name)]),
];

forEachDriver("compiled relations", (driver) => {
  let db, dao, selects;

  beforeEach(async () => {
    const { Library } = await loadFixture("relations");
    selects = 0;
    const count = ({ sql }) => (selects += Number(sql.startsWith("SELECT")));
    db = await Room.inMemoryDatabaseBuilder(Library).driver(driver).setQueryCallback(count).build();
    dao = db.dao;
  });
  afterEach(() => db.close());

  it("undoes a raw write that gives no parent", async () => {
    await rejection(dao.first(sql`INSERT INTO author (name) VALUES ('Ada')`), "EMPTY_RESULT");
    expect(await dao.shelves()).to.deep.equal([]);
  });

  it("saves a graph, and loads it nested, filtered and ordered", async () => {
    const shelves = [
      { author: { name: "Ada" }, books: [book("Z", "a", "b"), book("draft"), book("A", "b")] },
      { author: { name: "Bo" }, books: [] },
    ];
    expect(await dao.add(shelves)).to.deep.equal([1, 2]);
    expect((await dao.shelves()).map(outline)).to.deep.equal([
      [
        "Ada",
        [
          ["A", "b"],
          ["Z", "b", "a"],
        ],
      ],
      ["Bo", []],
    ]);
  });

  it("saves nothing of a graph that fails, and never deletes by saving", async () => {
    await rejection(dao.add([{ author: { name: "Ada" }, books: [book("A"), book(7)] }]), "BAD_VALUE");
    expect(await dao.shelves()).to.deep.equal([]);
    const { author } = await dao.save({ author: { name: "Ada" }, books: [book("A", "a")] });
    const saved = await dao.save({ author: { ...author, name: "Ada L." }, books: [book("B")] });
    expect(outline(saved)).to.deep.equal(["Ada L.", [["A", "a"], ["B"]]]);
    expect(await dao.remove(saved)).to.equal(1);
    expect(await db.query("SELECT * FROM tag")).to.deep.equal([{ name: "a" }]);
  });

  it("passes a key up to the row that refers to it", async () => {
    await dao.add([{ author: { name: "Bo" }, books: [] }]);
    expect(await dao.addCredited({ title: "A", cover: null, author: { name: "Ada" } })).to.include({
      id: 1,
      authorId: 2,
    });
    expect((await dao.credited())[0].author).to.deep.equal({ id: 2, name: "Ada" });
  });

  it("matches keys under the column's collation", async () => {
    await db.exec("INSERT INTO tag VALUES ('Poetry')");
    expect([(await dao.mention("POETRY")).tag, (await dao.mention("prose")).tag]).to.deep.equal([
      { name: "Poetry" },
      null,
    ]);
  });

  it("loads 50,000 shuffled parents with blobs in one query for each level", async () => {
    await db.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50000)
        INSERT INTO author SELECT i, 'author' FROM n;
      INSERT INTO book (title, cover, authorId) SELECT id, x'00ff', id FROM author`);
    selects = 0;
    const shelves = await dao.shuffled();
    expect(selects).to.equal(3);
    expect(shelves).to.have.length(50_000);
    expect(shelves.every(({ author, books }) => books.length === 1 && books[0].title === String(author.id))).to.equal(
      true,
    );
    expect(shelves[0].books[0].cover).to.deep.equal(new Uint8Array([0, 255]));
  });

  it("observes the tables of its relations", async () => {
    await dao.add([{ author: { name: "Ada" }, books: [book("A", "a")] }]);
    const results = dao.watch()[Symbol.asyncIterator]();
    await results.next();
    await db.exec("DELETE FROM book_tag");
    expect((await results.next()).value.map(outline)).to.deep.equal([["Ada", [["A"]]]]);
    await results.return();
  });
});
