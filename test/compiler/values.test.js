import { expect } from "chai";
import fc from "fast-check";
import { Room, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { loadFixture } from "../support/program.js";
import { propertyOptions } from "../support/seed.js";

const BEYOND_DOUBLE = 9007199254740993n;

forEachDriver("values and parameters", (driver) => {
  let db, dao, events;

  beforeEach(async () => {
    const { Values } = await loadFixture("values");
    events = [];
    db = await Room.inMemoryDatabaseBuilder(Values)
      .driver(driver)
      .setQueryCallback((event) => events.push(event))
      .build();
    dao = db.samples;
  });
  afterEach(() => db.close());

  const roundTrip = async (property, value) => (await dao.get(await dao.add({ [property]: value })))[property];

  it("keeps all 64 bits of a key, a value and a filter", async () => {
    expect(await dao.add({ id: BEYOND_DOUBLE, big: -(2n ** 63n) })).to.equal(BEYOND_DOUBLE);
    expect(await dao.add({})).to.equal(BEYOND_DOUBLE + 1n);
    expect(await dao.get(BEYOND_DOUBLE)).to.include({ id: BEYOND_DOUBLE, big: -(2n ** 63n) });
    await rejection(dao.get(BEYOND_DOUBLE - 1n), "EMPTY_RESULT");
    const error = await rejection(dao.idAsNumber(BEYOND_DOUBLE), "BAD_VALUE");
    expect(error.message).to.include("SampleDao.idAsNumber").and.include('"id"');
  });

  it("binds whole numbers and dates as integers", async () => {
    expect(await dao.bound(3000000000, new Date())).to.deep.equal({
      number: "integer",
      date: "integer",
      text: "3000000000",
    });
    expect((await dao.bound(666, new Date(0))).text).to.equal("666");
  });

  it("gives edge values back unchanged", async () => {
    const cases = {
      whole: [0.1 + 0.2, 1e-320, Infinity, -Infinity, 2 ** 53, 1e300],
      real: [1e18, 3],
      text: ["", "😀", "1e3", ...(["libsql", "node:sqlite"].includes(driver.name) ? [] : ["a\0b"])],
      bytes: [new Uint8Array(), new Uint8Array([0, 255])],
      anything: ["007", 7, 7.5, BEYOND_DOUBLE, new Uint8Array([1])],
    };
    for (const [property, values] of Object.entries(cases)) {
      for (const value of values)
        expect(await roundTrip(property, value), `${property}: ${value}`).to.deep.equal(value);
    }
  });

  it("gives any row back unchanged", async () => {
    const date = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
    const sample = fc.record({
      whole: fc.maxSafeInteger(),
      real: fc.double({ noNaN: true }).map((value) => value + 0 || 0),
      text: fc.string({ unit: "grapheme" }),
      big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      flag: fc.boolean(),
      bytes: fc.uint8Array(),
      at: fc.date({ noInvalidDate: true }),
      atText: date,
      atSeconds: date.map((value) => new Date(Math.floor(value / 1000) * 1000)),
      mood: fc.constantFrom("glad", "sad"),
    });
    const property = fc.asyncProperty(sample, async (row) => {
      expect(await dao.get(await dao.add(row))).to.deep.include({ ...row });
    });
    await fc.assert(property, propertyOptions(150));
  });

  it("refuses a value that would not come back, and writes nothing", async () => {
    const bad = {
      whole: [1e18, NaN, "7"],
      text: [7, "\ud83d"],
      loose: ["12"],
      big: [2n ** 63n, 7],
      flag: [1],
      at: [new Date(NaN), 0],
      atText: [new Date(8e15)],
      bytes: ["bytes"],
      mood: ["mad"],
      anything: [{}, true],
    };
    for (const [property, values] of Object.entries(bad)) {
      for (const value of values) {
        const error = await rejection(dao.addAll([{}, { [property]: value }]), "BAD_VALUE");
        expect(error.message).to.include(`SampleDao.addAll: ${property}`);
      }
    }
    await rejection(dao.add(null), "BAD_VALUE");
    await rejection(dao.setAll(1e18), "BAD_VALUE");
    await rejection(dao.countOf(undefined), "BAD_VALUE");
    await rejection(dao.countOf("7"), "BAD_VALUE");
    await rejection(dao.countIn("7", 0), "BAD_VALUE");
    await rejection(dao.sorted("whole; DROP TABLE sample"), "BAD_VALUE");
    expect(await dao.count()).to.equal(0);
  });

  it("refuses a stored value of the wrong kind, without quoting it", async () => {
    const stored = {
      whole: "'secret'",
      flag: "'secret'",
      mood: "'secret'",
      atText: "'secret'",
      text: "x'00'",
      big: 1.5,
    };
    for (const [column, value] of Object.entries(stored)) {
      await db.exec(`REPLACE INTO sample (id, ${column}) VALUES (1, ${value})`);
      const { message } = await rejection(dao.get(1n), "BAD_VALUE");
      expect(message).to.include(`SampleDao.get: column "${column}"`).and.not.include("secret");
    }
    await rejection(dao.trusting(), "BAD_VALUE");
  });

  it("reads each of SQLite's time formats as SQLite does", async () => {
    const formats = ["2024-02-29", "2024-02-29 23:59", "2024-02-29T23:59:58", "2024-02-29 23:59:58.123", "12:30"];
    for (const text of [...formats, "2024-02-29T23:59:58Z", "2024-02-29 23:59:58.5-08:30", "2460370.25"]) {
      await db.exec(sql`REPLACE INTO sample (id, atText) VALUES (1, ${text})`);
      const [{ iso }] = await db.query("SELECT strftime('%Y-%m-%dT%H:%M:%fZ', atText) AS iso FROM sample");
      expect((await dao.get(1n)).atText.toISOString(), text).to.equal(iso);
    }
  });

  it("fills a list of any length, through the index", async () => {
    await dao.addAll([1, 2, 3, 99_999].map((whole) => ({ whole })));
    const many = Array.from({ length: 100_000 }, (_, index) => index);
    for (const [values, inside] of [
      [[], 0],
      [[2], 1],
      [many, 3],
    ]) {
      expect(await dao.countNotIn(values, 1)).to.equal(3 - inside);
      expect(await dao.countIn(values, 1)).to.equal(inside);
      if (values.length === 0) continue;
      const { sql: text, parameters } = events.at(-1);
      expect(JSON.stringify(await db.query({ sql: `EXPLAIN QUERY PLAN ${text}`, parameters }))).to.include(
        "index_sample_whole",
      );
    }
  });

  it("leaves text and comments alone, and binds a repeated parameter once", async () => {
    expect(await dao.literals(2)).to.deep.equal({ colon: ":x", at: "a @b", sum: 4 });
    expect(events.at(-1).parameters).to.deep.equal([2]);
  });

  it("stores a parameter as the column that it meets", async () => {
    const [early, late] = [new Date("2020-01-01T00:00:00Z"), new Date("2021-06-01T10:00:00.500Z")];
    expect(await dao.extremes(early)).to.deep.equal({ text: null, seconds: early });
    await dao.addAll([{ atText: early }, { atText: late, atSeconds: late }]);
    expect(await db.query("SELECT atText FROM sample")).to.deep.equal([
      { atText: "2020-01-01 00:00:00" },
      { atText: "2021-06-01 10:00:00.500" },
    ]);
    expect([await dao.since(null), await dao.since(late)]).to.deep.equal([2, 1]);
    expect(await dao.onDates(new Set([late]))).to.deep.equal([2n]);
    expect(await dao.extremes(early)).to.deep.equal({ text: late, seconds: new Date("2021-06-01T10:00:00Z") });
  });

  it("keeps the unit of a date through sums and date functions", async () => {
    const now = new Date("2020-01-02T03:04:05Z");
    await dao.add({ at: now, atSeconds: now, atText: now });
    expect(await dao.computed(now)).to.deep.equal({ later: new Date("2020-01-02T03:05:05Z"), epoch: now, mean: now });
  });

  it("sorts by a checked term, and reads an absent value as undefined", async () => {
    expect(await dao.firstText()).to.equal(undefined);
    await dao.addAll([{ whole: 1 }, { whole: 2 }]);
    expect([await dao.sorted("whole"), await dao.sorted("whole DESC")]).to.deep.equal([
      [1, 2],
      [2, 1],
    ]);
    expect(await dao.firstText()).to.equal(undefined);
  });

  it("takes any name for a table, column or method", async () => {
    const names = ["a b", 'a"b', "名前", "__proto__", "constructor", "quoted", "1"];
    const row = Object.fromEntries([["group", 1], ...names.map((name) => [name, `${name}!`])]);
    expect(Object.entries(await db.awkward().delete(row))).to.deep.equal(Object.entries(row));
    expect((await db.awkward()["find all"]("a b!")).map(Object.entries)).to.deep.equal([Object.entries(row)]);
    expect(Object.keys((await db.query('SELECT * FROM "order"'))[0])).to.include("it's `*/ ${x}\\");
  });
});
