import { expect } from "chai";
import fc from "fast-check";
import { and, between, contains, glob, gt, gte, like, lt, lte, ne, not, notNull, oneOf, or, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { propertyOptions } from "../support/seed.js";
import { collect, item, LARGE, SMALL, useShop } from "./support.js";

const MAY = new Date("2024-05-01T00:00:00Z");
const JUNE = new Date("2024-06-01T00:00:00Z");
const ITEMS = [
  item("apple", { price: 3, soldAt: JUNE, place: { city: "Oslo", floor: null }, secret: "s" }),
  item("Bean", { price: 1, size: LARGE, soldAt: MAY, note: "100% a_b\\" }),
  item("cherry", { price: 3, size: LARGE, place: { city: "Oslo", floor: 2 }, note: "100 axb" }),
  item("date", { price: 7, place: { city: "Rome", floor: 2 } }),
];

forEachDriver("Table", (driver) => {
  const open = useShop(driver);
  let db, items, statements;
  const ids = async (selection) => (await selection.all()).map(({ id }) => id);
  beforeEach(async () => {
    ({ db, statements } = await open());
    items = db.items;
    await items.saveAll(ITEMS);
  });

  describe("by key", () => {
    it("saves, finds and deletes", async () => {
      const saved = await items.save(item("elder", { secret: "x", soldAt: MAY }));
      expect(saved).to.deep.include({ id: 5, name: "elder", secret: "x", soldAt: MAY });
      expect(await items.save({ ...saved, price: 9 })).to.deep.equal({ ...saved, price: 9 });
      expect(await items.find(5)).to.deep.equal({ ...saved, price: 9 });
      expect([await items.delete(saved), await items.delete(saved), await items.find(5)]).to.deep.equal([
        true,
        false,
        null,
      ]);
    });

    it("takes an object for a composite key", async () => {
      const row = { store: "a", sku: 9007199254740993n, amount: 1 };
      await db.stock.saveAll([row, { ...row, sku: row.sku - 1n, amount: 2 }]);
      expect(await db.stock.find({ store: "a", sku: row.sku })).to.deep.equal(row);
      for (const key of ["a", { store: "a" }, null]) await rejection(db.stock.find(key), "BAD_VALUE");
      expect(await db.stock.orderBy("amount", "desc").limit(1).deleteAll()).to.equal(1);
      expect(await db.stock.delete(row)).to.equal(true);
    });

    it("keeps no row whose generated key is too large for a number", async () => {
      const { db } = await open();
      const { id: itemId } = await db.items.save(item("a"));
      await db.exec(`INSERT INTO part VALUES (${2n ** 53n}, ${itemId}, 'last')`);
      const part = { itemId, label: "beyond", selected: false };
      await rejection(db.parts.save(part), "BAD_VALUE");
      await rejection(db.dao.addPart(part), "BAD_VALUE");
      expect(await db.parts.select("label").all()).to.deep.equal([{ label: "last" }]);
    });

    it("refuses a key of the wrong type", async () => {
      for (const key of [undefined, null, "1", gt(0), sql`1`]) await rejection(items.find(key), "BAD_VALUE");
      await rejection(items.delete({ name: "apple" }), "BAD_VALUE");
    });

    it("saves a row if absent once, however many try at the same time", async () => {
      const tries = [1, 2, 3].map((n) => items.saveIfAbsent(item(`n${n}`, { price: 50 }), { price: 50 }));
      expect(await Promise.all(tries)).to.deep.equal([true, false, false]);
    });
  });

  describe("filters", () => {
    for (const [title, filter, expected] of [
      ["ANDed values", { price: 3, size: LARGE }, [3]],
      ["the column's collation", { name: "BEAN" }, [2]],
      ["null", { soldAt: null }, [3, 4]],
      ["null for an optional property", { note: null }, [1, 4]],
      ["notNull", { soldAt: notNull() }, [1, 2]],
      ["ne", { soldAt: ne(MAY) }, [1]],
      ["bounds", and({ price: gt(1) }, { price: lte(7) }, { id: gte(3) }, { id: lt(4) }), [3]],
      ["between, in the stored form", { soldAt: between(MAY, new Date("2024-05-31")) }, [2]],
      ["oneOf, in the stored form", { size: oneOf([SMALL]) }, [1, 4]],
      ["oneOf with null", { soldAt: oneOf([MAY, null]) }, [2, 3, 4]],
      ["an empty oneOf", not({ id: oneOf([]) }), [1, 2, 3, 4]],
      ["a huge oneOf", { id: oneOf(Array.from({ length: 100_000 }, (_, n) => n + 2)), price: 3 }, [3]],
      ["like", { name: like("b%") }, [2]],
      ["glob", { name: glob("[a-c]*") }, [1, 3]],
      ["contains", or(...["0%", "a_b", "\\"].map((text) => ({ note: contains(text) }))), [2]],
      ["an empty or", or(), []],
      ["a long or", or(...Array.from({ length: 2000 }, (_, n) => ({ id: n + 4 }))), [4]],
      ["a fragment, kept apart", and(sql`id = ${1} OR id = ${2} -- either`, { price: 3 }), [1]],
      ["part of an embedded object", { place: { floor: gt(1) } }, [3, 4]],
      ["a whole embedded object", { place: { city: "Oslo", floor: null } }, [1]],
      ["a null embedded object", { place: null }, [2]],
      ["a present embedded object", { place: notNull() }, [1, 3, 4]],
      ["an encrypted column, for NULL", { secret: notNull() }, [1]],
    ]) {
      it(`match by ${title}`, async () => expect(await ids(items.where(filter))).to.deep.equal(expected));
    }

    it("take their values when they are given", async () => {
      const filter = { id: 1 };
      const selection = items.where(filter);
      filter.id = 2;
      expect(await ids(selection)).to.deep.equal([1]);
    });

    it("refuse mistakes and look-alikes before any SQL runs", async () => {
      const body = (value) => JSON.parse(JSON.stringify(value));
      const filters = [
        undefined,
        null,
        "1",
        [],
        new Date(),
        gt(1),
        { id: undefined },
        { nmae: "a" },
        { id: "1" },
        { id: gt(null) },
        { id: oneOf("12") },
        { name: like(1) },
        { place: { town: "a" } },
        { place: gt(1) },
        { secret: "s" },
        { secret: like("%") },
        { id: sql`id` },
        or({ id: 1 }, { id: undefined }),
        JSON.parse('{ "__proto__": 1 }'),
        { sql: "1 = 1", parameters: [] },
        body(or({ id: 1 })),
        { id: body(gt(0)) },
      ];
      statements.length = 0;
      for (const filter of filters) {
        expect((await rejection(items.where(filter).deleteAll(), "BAD_VALUE")).message).to.match(
          /^Shop.items.deleteAll: /,
        );
      }
      for (const selection of [
        items.orderBy("id; DROP TABLE item"),
        items.orderBy("id", "sideways"),
        items.orderBy("secret"),
        items.limit(-1),
        items.offset(0.5),
        items.limit(undefined),
        items.select(),
        items.select("secret").distinct(),
      ]) {
        await rejection(selection.all(), "BAD_VALUE");
        await rejection(selection.live().get(), "BAD_VALUE");
        await rejection(collect(selection.stream()), "BAD_VALUE");
      }
      await rejection(items.max("secret"), "BAD_VALUE");
      expect(statements).to.deep.equal([]);
    });
  });

  describe("selections", () => {
    it("read chosen properties, embedded and encrypted ones too", async () => {
      expect(await items.select("secret", "soldAt").first()).to.deep.equal({ secret: "s", soldAt: JUNE });
      expect(await items.select("place").limit(2).all()).to.deep.equal([{ place: ITEMS[0].place }, { place: null }]);
      expect(await ids(items.orderBy("place.city", "desc"))).to.deep.equal([4, 1, 3, 2]);
    });

    it("drop repeats", async () => {
      const prices = items.select("price").distinct();
      expect(await prices.all()).to.deep.equal([{ price: 1 }, { price: 3 }, { price: 7 }]);
      expect([await prices.count(), await prices.sum("price"), await prices.last()]).to.deep.equal([
        3,
        11,
        { price: 7 },
      ]);
      await rejection(prices.deleteAll(), "BAD_VALUE");
    });

    it("aggregate, keeping the type for min and max", async () => {
      expect([await items.avg("price"), await items.min("soldAt"), await items.max("name")]).to.deep.equal([
        3.5,
        MAY,
        "date",
      ]);
      expect(await items.sum("place.floor")).to.equal(4);
      const none = items.where({ id: 0 });
      expect([await none.sum("price"), await none.min("name"), await none.count()]).to.deep.equal([null, null, 0]);
    });

    it("group", async () => {
      const groups = items
        .where({ id: gt(0) })
        .groupBy("size")
        .count("n")
        .sum("price", "total")
        .max("soldAt", "latest");
      expect(await groups.all()).to.deep.equal([
        { size: LARGE, n: 2, total: 4, latest: MAY },
        { size: SMALL, n: 2, total: 10, latest: JUNE },
      ]);
      expect(
        await groups
          .having({ latest: gt(MAY) })
          .avg("price", "mean")
          .live()
          .get(),
      ).to.deep.equal([{ size: SMALL, n: 2, total: 10, latest: JUNE, mean: 5 }]);
      expect(await items.groupBy("place.city").count("n").orderBy("n", "desc").limit(2).all()).to.deep.equal([
        { "place.city": "Oslo", n: 2 },
        { "place.city": null, n: 1 },
      ]);
      for (const bad of [groups.count("n"), groups.having({ price: 1 }), items.groupBy("secret"), items.groupBy()]) {
        await rejection(bad.all(), "BAD_VALUE");
      }
    });

    it("agree with arrays in all that they read and change", async () => {
      const query = fc.record({
        prices: fc.array(fc.nat(4), { maxLength: 12 }),
        above: fc.integer({ min: -1, max: 3 }),
        direction: fc.constantFrom("asc", "desc", undefined),
        limit: fc.option(fc.nat(6)),
        offset: fc.option(fc.nat(4)),
      });
      const property = fc.asyncProperty(query, async ({ prices, above, direction, limit, offset }) => {
        await items.deleteAll();
        const saved = await items.saveAll(prices.map((price, n) => item(`n${n}`, { price })));
        let selection = items.where({ price: gt(above) });
        if (direction) selection = selection.orderBy("price", direction);
        if (limit !== null) selection = selection.limit(limit);
        if (offset !== null) selection = selection.offset(offset);
        const sign = { asc: 1, desc: -1 }[direction] ?? 0;
        const sorted = saved.filter(({ price }) => price > above).sort((a, b) => sign * (a.price - b.price));
        const expected = sorted.slice(offset ?? 0).slice(0, limit ?? Infinity);

        expect(await selection.all()).to.deep.equal(expected);
        expect(await collect(selection.stream())).to.deep.equal(expected);
        expect(await selection.first()).to.deep.equal(expected[0] ?? null);
        expect(await selection.last()).to.deep.equal(expected.at(-1) ?? null);
        expect(await selection.count()).to.equal(expected.length);
        expect(await selection.exists()).to.equal(expected.length > 0);
        expect(await selection.sum("price")).to.equal(expected.reduce((sum, { price }) => sum + price, null));
        expect(await selection.updateAll({ note: "hit" })).to.equal(expected.length);
        expect(await ids(items.where({ note: "hit" }))).to.have.members(expected.map(({ id }) => id));
        expect(await selection.deleteAll()).to.equal(expected.length);
        expect(await items.all()).to.deep.equal(saved.filter((row) => !expected.includes(row)));
      });
      await fc.assert(property, propertyOptions(60));
    });
  });

  describe("updateAll and deleteAll", () => {
    it("store each change as its column does", async () => {
      const changes = { soldAt: MAY, size: LARGE, place: null, secret: "new" };
      expect(await items.where({ id: 1 }).updateAll({ price: sql`"order" * ${2}`, ...changes })).to.equal(1);
      expect(await items.find(1)).to.deep.include({ ...changes, price: 6 });
    });

    it("replace a whole embedded object", async () => {
      const place = { city: "Bern", floor: null };
      expect(await items.where({ price: 3 }).updateAll({ place })).to.equal(2);
      expect((await items.find(3)).place).to.deep.equal(place);
    });

    it("refuse changes that would spoil a row", async () => {
      const before = await items.all();
      const bad = [{}, null, { note: undefined }, { name: null }, { nmae: "a" }, { price: "1" }, { price: gt(1) }];
      for (const changes of [...bad, { place: { floor: 1 } }, { place: 0 }, { secret: sql`name` }]) {
        await rejection(items.updateAll(changes), "BAD_VALUE");
      }
      expect(await items.all()).to.deep.equal(before);
    });

    it("refuse a filter that tests nothing, yet work without one", async () => {
      for (const filter of [{}, and(), or({}, { id: 1 }), not(or()), { place: {} }]) {
        await rejection(items.where(filter).deleteAll(), "BAD_VALUE");
        await rejection(items.where(filter).updateAll({ price: 0 }), "BAD_VALUE");
      }
      expect(await items.deleteAll()).to.equal(4);
    });
  });

  describe("identityScope", () => {
    it("gives one refreshed object per key, and leaves its other state alone", async () => {
      const scope = db.parts.identityScope();
      const part = await scope.save({ itemId: 1, label: "a" });
      part.selected = true;
      await db.parts.updateAll({ label: "b" });
      expect(await scope.find(part.id))
        .to.equal(part)
        .and.include({ label: "b", selected: true });
      expect((await collect(scope.where({ label: "b" }).stream()))[0]).to.equal(part);
      expect(await db.parts.find(part.id)).not.to.equal(part);
      expect(await db.parts.identityScope().find(part.id)).not.to.equal(part);
    });

    it("clears a property that has become NULL, and replaces a frozen object", async () => {
      const scope = items.identityScope();
      const [bean, cherry] = [await scope.find(2), Object.freeze(await scope.find(3))];
      await items.updateAll({ note: null });
      await scope.all();
      expect([bean.note, cherry.note, (await scope.find(3)).note]).to.deep.equal([undefined, "100 axb", undefined]);
    });
  });
});
