import { expect } from "chai";
import { Room, sql } from "ts-room";
import { rejection } from "../support/errors.js";
import { loadFixture } from "../support/program.js";

describe("mapping", () => {
  let Person, Money, db, dao;

  beforeEach(async () => {
    const fixture = await loadFixture("mapping");
    ({ Person, Money } = fixture);
    db = await Room.inMemoryDatabaseBuilder(fixture.Mapping).build();
    dao = db.tasks;
  });
  afterEach(() => db.close());

  const place = { city: null, point: { x: null, y: 2 } };
  const task = (more) => ({
    level: 5,
    state: "open",
    tags: ["a"],
    extra: null,
    price: new Money(250),
    path: [1, 2],
    contact: null,
    place: null,
    ownerId: null,
    ...more,
  });
  const hire = (name, age = 0) => dao.hire(Object.assign(new Person(name), { age }));

  it("makes instances, with inherited and private properties and accessors", async () => {
    const ada = Object.assign(new Person("Ada"), { age: 36, nickname: "Countess" });
    ada.confide("engine");
    await dao.hire(ada);
    expect(await db.query("SELECT * FROM person")).to.deep.equal([
      { id: 1, name: "Ada", age: 36, nick: "Countess", secret: "engine" },
    ]);
    const [read] = await dao.people();
    expect(read).to.be.instanceOf(Person);
    expect([read.id, read.age, read.nickname, read.greeting, read.confide(""), read.visits.size]).to.deep.equal([
      1,
      36,
      "Countess",
      "Hello, Ada",
      "engine",
      0,
    ]);
  });

  it("stores enums, JSON, converted and embedded values", async () => {
    const draft = task({ extra: { depth: 1 }, place, contact: "a@example.com" });
    expect(await dao.add(draft)).to.deep.equal({ id: 1, ...draft });
    expect((await db.query("SELECT * FROM task"))[0]).to.include({
      level: 5,
      state: "Open",
      tags: '["a"]',
      price: 250,
      path: "1/2",
      place_at_y: 2,
    });
    expect((await dao.add(task())).place).to.equal(null);
    await rejection(dao.add(task({ extra: { depth: NaN } })), "BAD_VALUE");
    await rejection(dao.add(task({ level: 2 })), "BAD_VALUE");
    await db.exec("UPDATE task SET level = 2");
    await rejection(dao.find(["open"], { least: new Money(0) }), "BAD_VALUE");
  });

  it("keeps stored forms through parameters, views, CTEs and aggregates", async () => {
    await dao.add(task());
    await dao.add(task({ price: new Money(100) }));
    await dao.retag(2, ["b", "c"], "done");
    expect((await dao.find(["open", "done"], { least: new Money(200) })).map(({ id }) => id)).to.deep.equal([1]);
    expect(await dao.urgent("done")).to.deep.equal([{ id: 2, state: "done", price: new Money(100), tags: ["b", "c"] }]);
    expect(await dao.mentioning("done")).to.deep.equal([2]);
    expect([await dao.tagsOf(2), await dao.tagsOf(3)]).to.deep.equal([["b", "c"], null]);
    expect(await dao.cheapest()).to.deep.equal(new Money(100));
    expect(await dao.counts()).to.deep.equal(
      new Map([
        ["done", 1],
        ["open", 1],
      ]),
    );
  });

  it("gives each side of a join the columns of its own table", async () => {
    await hire("Idle", 20);
    const ownerId = await hire("Busy", 30);
    for (const owner of [ownerId, null, ownerId]) await dao.add(task({ ownerId: owner }));
    expect((await dao.withOwners()).map(({ task, owner }) => [task.id, owner?.id ?? owner])).to.deep.equal([
      [1, 2],
      [2, null],
      [3, 2],
    ]);
    expect([...(await dao.byOwner())].map(([person, tasks]) => [person.id, tasks.map(({ id }) => id)])).to.deep.equal([
      [1, []],
      [2, [1, 3]],
    ]);
    expect(await dao.idsByName()).to.deep.equal(
      new Map([
        ["Idle", []],
        ["Busy", [1, 3]],
      ]),
    );
    expect([...(await dao.elders())].map((pair) => pair.map(({ name }) => name))).to.deep.equal([["Busy", "Idle"]]);
    expect(await dao.firstWins()).to.have.deep.members([{ id: 1 }, { id: 3 }]);
  });

  it("maps a raw query by name", async () => {
    const stored = await dao.add(task({ place }));
    expect(await dao.raw(sql`SELECT 0 AS spare, * FROM task WHERE id = ${1}`)).to.deep.equal([stored]);
  });

  it("reads the right values from a file whose columns stand in another order", async () => {
    await db.exec(`DROP TABLE person;
      CREATE TABLE person (nick TEXT, secret TEXT, age INTEGER, name TEXT, id INTEGER PRIMARY KEY);
      INSERT INTO person VALUES ('n', 's', 3, 'Ada', 1)`);
    const [{ id, name, age, nickname }] = await dao.people();
    expect([id, name, age, nickname]).to.deep.equal([1, "Ada", 3, "n"]);
  });
});
